package dev.lakehouse.bronze.internal.unpack;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import com.google.common.collect.ImmutableMap;
import com.google.common.primitives.Bytes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.PushbackReader;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.apache.tika.detect.CompositeEncodingDetector;
import org.apache.tika.detect.EncodingDetector;
import org.apache.tika.detect.MetadataCharsetDetector;
import org.apache.tika.io.TikaInputStream;
import org.apache.tika.metadata.HttpHeaders;
import org.apache.tika.metadata.Metadata;
import org.apache.tika.ml.chardetect.MojibusterEncodingDetector;
import org.apache.tika.ml.junkdetect.JunkFilterEncodingDetector;
import org.apache.tika.parser.ParseContext;

/** Which encoding a text has. */
public final class Encodings {
  /** In hexadecimal, and tried in order: the mark of UTF-32LE starts like that of UTF-16LE. */
  private static final ImmutableMap<String, String> BYTE_ORDER_MARKS =
      ImmutableMap.<String, String>builder()
          .put("efbbbf", "UTF-8")
          .put("fffe0000", "UTF-32LE")
          .put("0000feff", "UTF-32BE")
          .put("fffe", "UTF-16LE")
          .put("feff", "UTF-16BE")
          .buildOrThrow();

  private static final String SYNTAX = "\t\n\r \"',;|\\{}[]:09AZaz";

  /** Its models take some tenths of a second to load, which a run on UTF-8 is spared. */
  private static final class Tika {
    static final EncodingDetector DETECTOR = load();

    private Tika() {}

    private static EncodingDetector load() {
      try {
        return new CompositeEncodingDetector(
            List.of(
                new MetadataCharsetDetector(),
                new MojibusterEncodingDetector(),
                new JunkFilterEncodingDetector()));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private Encodings() {}

  /** A byte-order mark wins over {@code given}, so that one source can hold both kinds of file. */
  public static Optional<Charset> known(byte[] head, Optional<Charset> given) {
    String start = HexFormat.of().formatHex(head, 0, Math.min(head.length, 4));
    // A given "UTF-16" leaves the byte order open.
    return BYTE_ORDER_MARKS.entrySet().stream()
        .filter(mark -> start.startsWith(mark.getKey()))
        .findFirst()
        .map(mark -> Charset.forName(mark.getValue()))
        .or(() -> given.filter(charset -> !charset.equals(StandardCharsets.UTF_16)));
  }

  /** Returns what Tika takes an {@link EncodingSample} for. Valid UTF-8 needs no guess. */
  public static Charset guess(byte[] sample) throws IOException {
    boolean isWide = Bytes.contains(sample, (byte) 0);
    if (!isWide && Utf8.isWellFormed(sample)) {
      return UTF_8;
    }
    // Declared as the likeliest. Without that, a few French words are often taken for Chinese.
    Metadata expected = new Metadata();
    if (!isWide) {
      expected.set(HttpHeaders.CONTENT_TYPE, "text/plain; charset=windows-1252");
    }
    // Given an array, Tika would load its catalogue of media types.
    try (TikaInputStream in = TikaInputStream.get(new ByteArrayInputStream(sample))) {
      return Tika.DETECTOR.detect(in, expected, new ParseContext()).get(0).getDecodeAs();
    }
  }

  public static Reader pastByteOrderMark(Reader all) throws IOException {
    PushbackReader text = new PushbackReader(all);
    int first = text.read();
    if (first >= 0 && first != '\ufeff') {
      text.unread(first);
    }
    return text;
  }

  /** The scanner looks for separators in bytes, so an ASCII byte must always mean its character. */
  public static boolean canBeScanned(Charset charset) {
    return charset.equals(UTF_8)
        || (charset.canEncode()
            && charset.newEncoder().maxBytesPerChar() == 1
            && Arrays.equals(SYNTAX.getBytes(charset), SYNTAX.getBytes(UTF_8)));
  }
}
