package dev.lakehouse.bronze.internal.format.columnar;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.landing.TestBronze;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.rows.ParquetValues;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.NanoTime;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ColumnarRowsTest {
  private TestBronze bronze;

  @BeforeEach
  void makeFolder(@TempDir Path folder) {
    bronze = new TestBronze(folder);
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc"})
  void readsEveryTypeAsTextAndNestedValuesByPath(String format) throws IOException {
    write(
        format,
        TestSpark.session()
            .sql(
                """
        select '007' code, 12345678901L n, 1e10d big, 0.1f small, 12.50bd price, cast(-1.5 as decimal(30,2)) wide, true yes, date'1500-02-03' day,
          timestamp'2021-04-03 10:20:30.123456Z' at, timestamp_ntz'2021-04-03 10:20:30' clock, cast(null as int) nothing, array('a', null) tags, map('k', 1) counts,
          named_struct('Inner', named_struct('x', 2.5d)) nested"""));
    Instant instant = Instant.parse("2021-04-03T10:20:30.123456Z");
    Object at =
        format.equals("orc") ? LocalDateTime.ofInstant(instant, ZoneId.systemDefault()) : instant;
    SourceScan paths =
        SourceScan.text(
            bronze.files(),
            List.of(wanted("tags.0"), wanted("nested.inner.x"), wanted("counts.k")));

    assertThat(TestSpark.lines(SourceScan.view(bronze.files()).rows()))
        .singleElement()
        .asString()
        .startsWith(
            "007|12345678901|10000000000|0.1|12.50|-1.50|true|1500-02-03|"
                + at
                + "|2021-04-03T10:20:30|null|[\"a\",null]|{\"k\":1}|{\"Inner\":{\"x\":2.5}}|");
    assertThat(paths.bindingProblems()).isEmpty();
    assertThat(TestSpark.lines(paths.rows())).singleElement().asString().startsWith("a|2.5|1|");
    assertThat(SourceScan.text(bronze.files(), List.of(wanted("prize"))).bindingProblems())
        .singleElement()
        .asString()
        .contains("nearest header is \"price\"");
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc"})
  void splitsAtRowGroupsWithTrueRowNumbers(String format) throws IOException {
    write(
        format,
        TestSpark.session()
            .range(40_000)
            .selectExpr("id", "sha2(string(id), 256) filler")
            .coalesce(1));
    Dataset<Row> rows = SourceScan.view(bronze.files()).read(TestSpark.session());

    assertThat(bronze.files().get(0).schema().marks()).hasSizeGreaterThan(2);
    assertThat(rows.count()).isEqualTo(40_000);
    assertThat(rows.where("_line = id + 1").count()).isEqualTo(40_000);
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc"})
  void aFileThatWasCutShortDoesNotLand(String format) throws IOException {
    write(format, TestSpark.session().range(1000).toDF().coalesce(1));
    byte[] whole = Files.readAllBytes(bronze.files().get(0).copy());
    TestFiles.write(bronze.folder().resolve("data/cut"), Arrays.copyOf(whole, whole.length - 40));

    assertThatThrownBy(() -> bronze.land("files: data"))
        .isInstanceOf(LakehouseException.class)
        .hasMessageContainingAll("\"cut\"", "damaged or cut short")
        .hasMessageNotContaining("InputFile@");
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc"})
  void theElementsOfAListAreRows(String format) throws IOException {
    write(
        format,
        TestSpark.session()
            .sql("select 7 id, array(named_struct('n', 1), named_struct('n', 2)) items"));
    SourceScan scan =
        SourceScan.of(
            bronze.files(),
            List.of(wanted("id"), wanted("items.n")),
            Optional.of(new Expansion.Explode("items", false)));

    assertThat(scan.bindingProblems()).isEmpty();
    assertThat(TestSpark.lines(scan.rows()))
        .map(row -> row.substring(0, 4))
        .containsExactly("7|1|", "7|2|");
  }

  @Test
  void daysThatSparkCountedInTheOldCalendarAreReadAsWritten() throws IOException {
    SparkSession spark = TestSpark.session().newSession();
    spark.conf().set("spark.sql.parquet.datetimeRebaseModeInWrite", "LEGACY");
    spark.conf().set("spark.sql.parquet.int96RebaseModeInWrite", "LEGACY");
    spark
        .sql("select date'1500-01-01' day, timestamp'1500-01-01 10:00:00Z' at")
        .write()
        .parquet(bronze.folder().resolve("data").toString());
    bronze.land("files: data");

    assertThat(TestSpark.lines(SourceScan.view(bronze.files()).rows()))
        .singleElement()
        .asString()
        .startsWith("1500-01-01|1500-01-01T10:00:00Z|");
  }

  @ParameterizedTest
  @CsvSource({"5640, 100", "c000, -2", "3555, 0.333251953125", "7c00, Infinity"})
  void aNumberOfSixteenBitsIsANumber(String bits, String number) {
    byte[] bytes = HexFormat.of().parseHex(bits);
    Group row =
        new SimpleGroup(
                MessageTypeParser.parseMessageType(
                    "message m { required fixed_len_byte_array(2) n (FLOAT16); }"))
            .append("n", Binary.fromConstantByteArray(new byte[] {bytes[1], bytes[0]}));

    assertThat(Cells.exactText(ParquetValues.OF_TABLES.field(row, 0)).replaceFirst("\\.0$", ""))
        .isEqualTo(number);
  }

  @Test
  void aTimeThatOverflowedInSparksInt96IsReadAsWritten() {
    Instant time = Instant.parse("+290000-12-30T23:00:00Z");
    long micros = time.getEpochSecond() * 1_000_000 + 2_440_588 * 86_400_000_000L;
    Group row =
        new SimpleGroup(MessageTypeParser.parseMessageType("message m { required int96 at; }"))
            .append(
                "at",
                new NanoTime((int) (micros / 86_400_000_000L), micros % 86_400_000_000L * 1000));

    assertThat(Cells.text(ParquetValues.OF_TABLES.field(row, 0))).isEqualTo(time.toString());
  }

  @ParameterizedTest
  @CsvSource({"v1", "v2"})
  void tasksShareARowGroupAndEachRowKeepsItsNumber(String pages, @TempDir Path own)
      throws IOException {
    TestSpark.session()
        .sql(
            "select id + 1 as n, if(id % 3 = 0, null, repeat(sha2(string(id), 256), 16)) as text, array(id + 1) as list from range(0, 15000, 1, 1)")
        .write()
        .option("compression", "none")
        .option("parquet.writer.version", pages)
        .parquet(own.resolve("out").toString());
    Path file =
        Folders.list(own.resolve("out")).stream()
            .filter(part -> part.toString().endsWith(".parquet"))
            .findFirst()
            .orElseThrow();
    List<SplitOffset> marks;
    try (ColumnarRows rows =
        ColumnarRows.open(
            file, Dialect.Format.PARQUET, any -> true, new SplitOffset(0, 1), Long.MAX_VALUE)) {
      marks = rows.marks();
    }

    long read = 0;
    for (int i = 0; i < marks.size(); i++) {
      long end = i + 1 < marks.size() ? marks.get(i + 1).offset() : Long.MAX_VALUE;
      try (ColumnarRows rows =
          ColumnarRows.open(file, Dialect.Format.PARQUET, any -> true, marks.get(i), end)) {
        while (rows.next()) {
          read++;
          assertThat(
                  rows.line()
                      + " "
                      + rows.object().get("n")
                      + " "
                      + rows.object().get("list")
                      + " "
                      + rows.object().get("text").isNull())
              .isEqualTo(read + " " + read + " [" + read + "] " + (read % 3 == 1));
        }
      }
    }
    assertThat(marks).hasSize(3);
    assertThat(read).isEqualTo(15_000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aDamagedPageOfNumbersDoesNotLand(boolean hasChecksums, @TempDir Path own)
      throws IOException {
    TestSpark.session()
        .sql("select id % 5 as n from range(0, 5000, 1, 1)")
        .write()
        .option("compression", "none")
        .option("parquet.page.write-checksum.enabled", hasChecksums)
        .parquet(own.resolve("out").toString());
    byte[] bytes =
        Files.readAllBytes(
            Folders.list(own.resolve("out")).stream()
                .filter(part -> part.toString().endsWith(".parquet"))
                .findFirst()
                .orElseThrow());
    // Three bits of ones are beyond the dictionary.
    Arrays.fill(bytes, 1000, 1004, (byte) 0xff);
    TestFiles.write(bronze.folder().resolve("data/bad"), bytes);

    assertThatThrownBy(() -> bronze.land("files: data"))
        .hasMessageContainingAll("\"bad\"", "damaged or cut short");
  }

  @Test
  void brotliIsUnpacked() throws IOException {
    // One block that holds "abc" as it is, and an empty last one.
    byte[] packed = {0x20, 0, 0x10, 'a', 'b', 'c', 3};

    assertThat(
            new Codecs()
                .getDecompressor(CompressionCodecName.BROTLI)
                .decompress(BytesInput.from(packed), 3)
                .toInputStream())
        .hasContent("abc");
  }

  private void write(String format, Dataset<Row> rows) throws IOException {
    rows.write()
        .format(format)
        .option("parquet.block.size", 200_000)
        .option("orc.stripe.size", 200_000)
        .option("datetimeRebaseMode", "CORRECTED")
        .save(bronze.folder().resolve("data").toString());
    bronze.land("files: data");
  }

  private static WantedColumn wanted(String path) {
    return new WantedColumn(path, List.of(path), false, WantedColumn.Needs.NOTHING, null, null);
  }
}
