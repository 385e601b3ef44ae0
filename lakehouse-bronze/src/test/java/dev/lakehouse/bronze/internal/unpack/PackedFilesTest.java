package dev.lakehouse.bronze.internal.unpack;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.primitives.Bytes;
import dev.lakehouse.bronze.internal.format.TestReader;
import dev.lakehouse.core.testing.TestPacks;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class PackedFilesTest {
  private static final byte[] TEXT =
      ("id;name\n" + IntStream.range(0, 30_000).mapToObj(i -> i + ";Café\n").collect(joining()))
          .getBytes(ISO_8859_1);

  static Stream<byte[]> packings() throws IOException {
    ByteArrayOutputStream bzip2 = new ByteArrayOutputStream();
    try (OutputStream out = new BZip2CompressorOutputStream(bzip2)) {
      out.write(TEXT);
    }
    byte[] start = Arrays.copyOf(TEXT, 1000);
    byte[] rest = Arrays.copyOfRange(TEXT, 1000, TEXT.length);
    return Stream.of(
        TestPacks.gzip(TEXT), Bytes.concat(TestPacks.gzip(start), TestPacks.gzip(rest)),
        TestPacks.zstd(TEXT), Bytes.concat(TestPacks.zstd(start), TestPacks.zstd(rest)),
        bzip2.toByteArray(), TestPacks.zip(Map.of("in/a.csv", new String(TEXT, ISO_8859_1))));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("packings")
  void aPackedFileReadsAsThePlainOneAndNeverInPart(byte[] packed) throws IOException {
    assertThat(TestReader.of(packed).records()).isEqualTo(TestReader.of(TEXT).records());
    assertThatThrownBy(() -> TestReader.of(Arrays.copyOf(packed, packed.length - 30)))
        .isInstanceOf(UnreadableFile.class)
        .hasMessageContaining("damaged or cut short");
    assertThatThrownBy(
            () -> TestReader.of(packed, Map.of("limits", Map.of("unpacked_size", "100kB"))))
        .hasMessageContainingAll("unpacks to more than 100.0 kB", "\"unpacked_size\"");
  }

  @Test
  void aZipMemberIsHeldToItsChecksum() throws IOException {
    byte[] zip = TestPacks.zip(Map.of("a.csv", "a,b\n1,2\n"));
    zip[Bytes.indexOf(zip, new byte[] {'P', 'K', 1, 2}) + 16]++;
    assertThatThrownBy(() -> TestReader.of(zip)).hasMessageContaining("damaged or cut short");
  }

  @Test
  void eachMemberOfAnArchiveIsDetectedOnItsOwn() throws IOException {
    byte[] zip =
        TestPacks.zip(
            Map.of(
                "b.json",
                "{\"a\":3}",
                "../a.csv",
                "a;b\n1;2",
                "README.txt",
                "Hello",
                "__MACOSX/._a.csv",
                "\0\0"));
    List<TestReader> members = TestReader.all(zip, Map.of(), 1);
    assertThat(members).extracting(TestReader::table).containsExactly("a|b / 1|2", "a / 3");
    assertThat(members.get(0).notes()).contains("passed over \"README.txt\"");
    assertThat(TestReader.of(zip, Map.of("member", "*.json")).table()).isEqualTo("a / 3");
    assertThatThrownBy(() -> TestReader.of(zip, Map.of("member", "*.tsv")))
        .hasMessageContaining("it holds no file to read, only");
  }

  @Test
  void whatCannotBeReadIsRefusedByItsName() throws IOException {
    Map<String, byte[]> files =
        Map.of(
            "as a workbook", HexFormat.of().parseHex("d0cf11e0a1b11ae1"),
            "a PDF", "%PDF-1.7\n".getBytes(UTF_8),
            "HTML", "<!DOCTYPE html>\n<p>Sign in, please".getBytes(UTF_8),
            "a tar archive",
                TestPacks.gzip(("\0".repeat(257) + "ustar\0" + "\0".repeat(300)).getBytes(UTF_8)),
            "is itself compressed with gzip", TestPacks.gzip(TestPacks.gzip(TEXT)),
            "an office document", TestPacks.zip(Map.of("mimetype", "ods", "content.xml", "<x/>")));
    files.forEach(
        (name, bytes) -> assertThatThrownBy(() -> TestReader.of(bytes)).hasMessageContaining(name));
    assertThatThrownBy(() -> TestReader.of("a,b\n", Map.of("format", "parquet")))
        .hasMessageContaining("it is text, but \"format\" is parquet");
  }

  @Test
  void textThatStartsLikeASignatureIsText() throws IOException {
    assertThat(TestReader.of("ORCID,name\r\n1,x\r\n").table()).isEqualTo("ORCID|name / 1|x");
    assertThat(TestReader.of("PAR1,p0\n100,200\n").table()).isEqualTo("PAR1|p0 / 100|200");
  }
}
