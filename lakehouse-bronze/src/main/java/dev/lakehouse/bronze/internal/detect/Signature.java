package dev.lakehouse.bronze.internal.detect;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.regex.Pattern;

/** What a file is, by its first bytes. Names are not trusted: people rename files. */
enum Signature {
  TEXT("text", ""),
  GZIP("compressed with gzip", "1f8b08"),
  ZSTD("compressed with zstd", "28b52ffd|5.2a4d18"),
  BZIP2("compressed with bzip2", "425a683.(314159|177245)"),
  ZIP("a zip archive or a workbook", "504b(0304|0506)"),
  XLS("an .xls workbook", "d0cf11e0"),
  PARQUET("a Parquet file", "5041523115"),
  AVRO("an Avro file", "4f626a01"),
  EXTRACT(
      "an extract from a lake's bronze",
      HexFormat.of().formatHex(ExtractHead.START.getBytes(UTF_8))),
  /** Text can start with "ORC" too, but its only low control byte is 01, as a delimiter. */
  ORC("an ORC file", "4f5243(..)*?0[02-8]");

  private static final int EXAMINED = 300;

  /** From a pattern like {@link #hexStart} to what such a file is, and the remedy. */
  private static final ImmutableMap<String, String> REFUSED =
      ImmutableMap.of(
          "255044462d", "a PDF document. Save its table as CSV.",
          "(..){257}7573746172(00|202000)", "a tar archive. Unpack it first.",
          "377abcaf|fd377a585a|526172211a|04224d18",
              "packed with 7-Zip, xz, RAR or LZ4. Unpack it, or pack it with gzip, zstd or zip.",
          "4152524f573100", "an Arrow file. Save it as Parquet.",
          "53514c69746520666f726d6174203300", "an SQLite database. Export its table as CSV.");

  final String description;

  /** A regular expression for the first bytes, written in hexadecimal. */
  private final String hexStart;

  Signature(String description, String hexStart) {
    this.description = description;
    this.hexStart = hexStart;
  }

  static Signature of(byte[] head) throws UnreadableFile {
    String hex = HexFormat.of().formatHex(head, 0, Math.min(head.length, EXAMINED));
    for (Map.Entry<String, String> refused : REFUSED.entrySet()) {
      if (Pattern.compile(refused.getKey()).matcher(hex).lookingAt()) {
        throw new UnreadableFile("it is " + refused.getValue());
      }
    }
    return Arrays.stream(values())
        .filter(kind -> kind != TEXT && Pattern.compile(kind.hexStart).matcher(hex).lookingAt())
        .findFirst()
        .orElse(TEXT);
  }
}
