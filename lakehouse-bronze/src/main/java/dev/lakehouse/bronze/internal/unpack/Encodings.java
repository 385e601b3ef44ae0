package dev.lakehouse.bronze.internal.unpack;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableMap;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;

/** What a file's first bytes say for sure about its encoding. */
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

  private Encodings() {}

  /** A byte-order mark wins over {@code given}, so that one source can hold both kinds of file. */
  public static Optional<Charset> known(byte[] head, Optional<Charset> given) {
    String start = HexFormat.of().formatHex(head, 0, Math.min(head.length, 4));
    // A given "UTF-16" leaves the byte order open, so the bytes are asked first.
    return BYTE_ORDER_MARKS.entrySet().stream()
        .filter(mark -> start.startsWith(mark.getKey()))
        .findFirst()
        .map(mark -> Charset.forName(mark.getValue()))
        .or(() -> given.filter(charset -> !charset.equals(StandardCharsets.UTF_16)))
        .or(() -> utf16(head))
        .or(() -> given);
  }

  /** The scanner looks for separators in bytes, so an ASCII byte must always mean its character. */
  static boolean canBeScanned(Charset charset) {
    return charset.equals(UTF_8)
        || (charset.canEncode()
            && charset.newEncoder().maxBytesPerChar() == 1
            && Arrays.equals(SYNTAX.getBytes(charset), SYNTAX.getBytes(UTF_8)));
  }

  /** In UTF-16 every separator and digit has a zero byte, and always on the same side. */
  private static Optional<Charset> utf16(byte[] head) {
    int littleEndian = 0;
    int bigEndian = 0;
    for (int i = 0; i + 1 < head.length; i += 2) {
      littleEndian += head[i] >= '\t' && head[i + 1] == 0 ? 1 : 0;
      bigEndian += head[i] == 0 && head[i + 1] >= '\t' ? 1 : 0;
    }
    int most = Math.max(littleEndian, bigEndian);
    if (most < 2 || most * 40 < head.length || most < 5 * Math.min(littleEndian, bigEndian)) {
      return Optional.empty();
    }
    return Optional.of(littleEndian > bigEndian ? UTF_16LE : UTF_16BE);
  }
}
