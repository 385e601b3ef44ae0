package dev.lakehouse.bronze.internal.unpack;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.charset.Charset;

/** Passes bytes on, and decides from all of them between UTF-8 and a legacy code page. */
public final class EncodingEvidence extends InputStream {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long HIGH_BITS = 0x8080808080808080L;
  private static final int CONTEXT = 24;
  private static final int MOST_EXCERPTS = 32 << 10;

  /** Legacy text is valid UTF-8 only by accident, and never for this share of its lines. */
  private static final int BAD_LINES_PER_GOOD = 4;

  private final InputStream in;
  private final ByteArrayOutputStream excerpts = new ByteArrayOutputStream();

  // A good character is valid UTF-8 outside ASCII, and a bad byte is not valid UTF-8.
  private long good;
  private long bad;
  private long goodLines;
  private long badLines;
  private boolean lineIsGood;
  private boolean lineIsBad;

  /** The continuation bytes that the current character still lacks. */
  private int awaited;

  public EncodingEvidence(InputStream in) {
    this.in = in;
  }

  public static Charset guess(byte[] head) throws IOException {
    try (EncodingEvidence evidence = new EncodingEvidence(new ByteArrayInputStream(head))) {
      evidence.transferTo(OutputStream.nullOutputStream());
      return evidence.verdict();
    }
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    int count = in.read(bytes, offset, length);
    if (count > 0) {
      examine(bytes, offset, offset + count);
    } else if (count < 0 && awaited > 0) {
      awaited = 0;
      bad++;
      lineIsBad = true;
    }
    return count;
  }

  /** The encoding, by the bytes so far. */
  public Charset verdict() {
    endLine();
    return good >= bad || goodLines * BAD_LINES_PER_GOOD >= badLines
        ? UTF_8
        : CodePages.guess(excerpts.toByteArray());
  }

  private void examine(byte[] bytes, int from, int to) {
    int excerpted = from;
    for (int i = from; i < to; i++) {
      // A line's end matters only once the line has shown something, and only while the verdict is
      // in doubt.
      if (awaited == 0 && !lineIsBad && (!lineIsGood || goodLines > 1000 * (badLines + 1))) {
        i = pastAscii(bytes, i, to);
      }
      if (isBad(bytes[i] & 0xff)) {
        bad++;
        lineIsBad = true;
        if (i >= excerpted && excerpts.size() < MOST_EXCERPTS) {
          excerpted = excerpt(bytes, excerpted, i, to);
        }
      }
      if (bytes[i] == '\n' || bytes[i] == '\r') {
        endLine();
      }
    }
  }

  /** The next byte outside ASCII, or else the last byte. */
  private static int pastAscii(byte[] bytes, int from, int to) {
    int i = from;
    while (i + 4 * Long.BYTES < to
        && ((word(bytes, i) | word(bytes, i + 8) | word(bytes, i + 16) | word(bytes, i + 24))
                & HIGH_BITS)
            == 0) {
      i += 4 * Long.BYTES;
    }
    while (i + Long.BYTES < to && (word(bytes, i) & HIGH_BITS) == 0) {
      i += Long.BYTES;
    }
    while (i + 1 < to && bytes[i] >= 0) {
      i++;
    }
    return i;
  }

  private static long word(byte[] bytes, int index) {
    return (long) WORDS.get(bytes, index);
  }

  private boolean isBad(int next) {
    boolean continues = (next & 0xc0) == 0x80;
    if (awaited > 0 && continues) {
      if (--awaited == 0) {
        good++;
        lineIsGood = true;
      }
      return false;
    }
    boolean cutShort = awaited > 0;
    // A first byte starts with as many one bits as its character has bytes.
    awaited = next >= 0xc2 && next <= 0xf4 ? Integer.numberOfLeadingZeros(~next << 24) - 1 : 0;
    return cutShort || (next >= 0x80 && awaited == 0);
  }

  /**
   * Keeps the words around a bad byte. It cuts at bytes that are part of no character of two bytes.
   */
  private int excerpt(byte[] bytes, int from, int at, int to) {
    int start = Math.max(from, at - CONTEXT);
    while (start > from && (bytes[start - 1] & 0xff) >= '0') {
      start--;
    }
    int end = Math.min(to, at + CONTEXT);
    while (end < to && (bytes[end] & 0xff) >= '0') {
      end++;
    }
    excerpts.write(bytes, start, end - start);
    excerpts.write('\n');
    return end;
  }

  private void endLine() {
    badLines += lineIsBad ? 1 : 0;
    goodLines += lineIsGood && !lineIsBad ? 1 : 0;
    lineIsBad = false;
    lineIsGood = false;
  }
}
