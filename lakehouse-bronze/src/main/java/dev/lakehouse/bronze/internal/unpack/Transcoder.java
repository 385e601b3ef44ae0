package dev.lakehouse.bronze.internal.unpack;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetEncoder;
import java.nio.charset.CodingErrorAction;
import org.jspecify.annotations.Nullable;

/**
 * Text in any encoding as UTF-8. Where the input is malformed so is the output, which costs that
 * record alone.
 */
public final class Transcoder extends ChunkStream {
  private static final String LONE_SURROGATE = "\udfff";
  private static final byte NEVER_IN_UTF_8 = (byte) 0xff;

  private final Reader in;
  private final CharsetEncoder encoder = UTF_8.newEncoder();
  private final CharBuffer text = CharBuffer.allocate(CHUNK);
  private final ByteBuffer bytes = ByteBuffer.allocate(3 * CHUNK);

  public Transcoder(InputStream in, Charset charset) {
    this.in =
        new InputStreamReader(
            in,
            charset
                .newDecoder()
                .onMalformedInput(CodingErrorAction.REPLACE)
                .onUnmappableCharacter(CodingErrorAction.REPLACE)
                .replaceWith(LONE_SURROGATE));
  }

  @Override
  protected @Nullable ByteBuffer nextChunk() throws IOException {
    if (in.read(text) < 0) {
      return null;
    }
    text.flip();
    bytes.clear();
    while (encoder.encode(text, bytes, false).isError()) {
      text.get();
      bytes.put(NEVER_IN_UTF_8);
    }
    text.compact();
    return bytes.flip();
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
