package dev.lakehouse.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lakehouse.app.internal.measure.Cost;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.io.LocalInputFile;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LayoutTest {
  private static final String PIPELINE =
      """
      pipeline: shop
      bronze:
        raw: { files: data }
      silver:
        sales:
          from: raw
          columns: { id: long, shelf: int, item: string, price: double, note: string }
          KEYS
      gold:
        totals:
          sql: select item, count(*) as sales from sales group by item
      """;

  @TempDir Path folder;
  private Shop shop;

  @BeforeEach
  void prepare() {
    shop = new Shop(folder);
  }

  @ParameterizedTest
  @CsvSource({
    "delta, zstd, .zstd.parquet",
    "parquet, gzip, .gz.parquet",
    "parquet, lz4, .lz4raw.parquet",
    "orc, gzip, .zlib.orc",
    "orc, snappy, .snappy.orc"
  })
  void everyFormatAndCodecReadsBackHereAndInPlainSpark(String format, String codec, String ending) {
    define(
        "format: " + format,
        "layout: { partition_by: item, sort_by: price, compression: " + codec + " }");
    put(0, 300);
    shop.call("run").exits(0);
    put(300, 100);
    shop.call("run").exits(0);

    assertThat(files().files()).allMatch(file -> file.name().endsWith(ending));
    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(lines(0, 400));
    assertThat(shop.rows("totals")).containsExactlyInAnyOrder("a,134", "b,133", "c,133");
    assertThat(
            TestSpark.session()
                .read()
                .format(format)
                .load(shop.lake().resolve("silver/sales").toString())
                .where("item = 'b'")
                .count())
        .isEqualTo(133);

    shop.call("optimize").exits(0);
    shop.call("vacuum", "--retain", 0, "--force").exits(0);
    assertThat(files().files()).hasSize(3);
    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(lines(0, 400));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      files: 5                          | 5
      files: 3, sort_by: price          | 3
      files: 4, cluster_by: [id, shelf] | 4
      files: 2, partition_by: item      | 6
      """)
  @Tag("sweep")
  void aCountOfFilesIsMetByABuildAndAgainByOptimize(String layout, int count) {
    define("layout: { " + layout + " }");
    put(0, 3000);
    shop.call("run").exits(0);
    assertThat(files().files()).hasSize(count);

    put(3000, 30);
    shop.call("run").exits(0);
    assertThat(files().files()).hasSize(count + files().partitions().size());
    shop.call("optimize", "sales").exits(0);
    assertThat(files().files()).hasSize(count);
  }

  @Test
  void filesAndRowGroupsComeNearTheirSizes() throws IOException {
    define("layout: { file_size: 200kB, row_group_size: 40kB, sort_by: id }");
    put(0, 40_000);
    shop.call("run").exits(0);

    List<DataFile> all = files().files();
    assertThat(all).hasSizeGreaterThan(4).allMatch(file -> file.bytes() < 250_000);
    assertThat(all.stream().filter(file -> file.bytes() < 150_000)).hasSizeLessThanOrEqualTo(2);
    try (var reader =
        ParquetFileReader.open(new LocalInputFile(files().folder().resolve(all.get(0).path())))) {
      assertThat(reader.getRowGroups())
          .hasSizeGreaterThan(3)
          .allMatch(group -> group.getCompressedSize() < 50_000);
    }
  }

  @Test
  void aZOrderSkipsFilesByEitherColumnAndASortOnlyByItsFirst() {
    define("layout: { sort_by: [id, shelf], files: 16 }");
    put(0, 20_000);
    shop.call("run").exits(0);
    assertThat(List.of(filesRead("id = 777"), filesRead("shelf = 77"))).containsExactly(1L, 16L);

    define("layout: { cluster_by: [id, shelf], files: 16 }");
    assertThat(shop.call("plan", "--json").json().at("/tables").findValuesAsText("action"))
        .containsExactly("arrange", "keep");
    shop.call("run").exits(0);
    // Spark samples the files' bounds anew in each job. Exact ones would give 4.
    assertThat(List.of(filesRead("id = 777"), filesRead("shelf = 77"))).allMatch(read -> read < 12);
    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(lines(0, 20_000));
  }

  @Test
  void optimizeKeepsTheRowsAndLeavesNothingForARunOrAStream() throws IOException {
    define("key: id");
    for (int i = 0; i < 4; i++) {
      put(100 * i, 100);
      shop.call("run").exits(0);
    }
    define("key: id", "layout: { sort_by: price }");

    JsonNode result = shop.call("optimize", "--json").exits(0).json();
    assertThat(result.at("/tables/sales/files_before").asInt()).isGreaterThan(3);
    assertThat(result.at("/tables/sales/files").asInt()).isEqualTo(1);
    assertThat(shop.rows("sales"))
        .containsExactlyInAnyOrderElementsOf(lines(0, 400))
        .extracting(row -> Double.valueOf(row.split(",")[3]))
        .isSorted();
    assertThat(shop.deltaRows("silver/sales")).hasSize(400);
    assertThat(
            Files.readString(
                shop.lake().resolve("silver/sales/_delta_log/00000000000000000004.json")))
        .contains("\"dataChange\":false")
        .doesNotContain("\"dataChange\":true");
    for (String command : List.of("optimize", "run")) {
      Terminal again = shop.call(command, "--json").exits(0);
      assertThat(again.json().get("status").asText()).isEqualTo("unchanged");
      assertThat(again.startedSpark()).isFalse();
    }

    put(390, 20);
    assertThat(shop.call("run", "--json").exits(0).json().at("/tables/sales/duplicates").asInt())
        .isEqualTo(10);
    assertThat(shop.rows("sales")).containsExactlyInAnyOrderElementsOf(lines(0, 410));
  }

  @Test
  void optimizeTakesNoNewFileAndLeavesNewPartitionsToARun() {
    define("key: id");
    put(0, 10);
    assertThat(shop.call("optimize").exits(1).err()).contains("Run the pipeline first");
    shop.call("run").exits(0);
    put(10, 10);
    define("key: id", "layout: { partition_by: item }");

    assertThat(shop.call("optimize").exits(0).err()).contains("Skipped sales: only a run can");
    assertThat(shop.rows("sales")).hasSize(10);
    assertThat(shop.call("optimize", "raw").exits(2).err()).contains("is a bronze source");
    assertThat(shop.call("optimize", "sale").exits(2).err()).contains("Did you mean \"sales\"?");
  }

  @Test
  void optimizeNeitherHidesABlockedRunNorGivesUpItsQuarantine() {
    define("expect: { max_quarantined: 0 }");
    for (int i = 0; i < 2; i++) {
      put(10 * i, 10);
      shop.call("run").exits(0);
    }
    shop.put("bad.csv", "id,shelf,item,price,note\nx,1,a,1,n\n");
    shop.call("run").exits(3);
    shop.call("optimize").exits(0);
    shop.call("vacuum", "--retain", 0, "--force").exits(0);

    assertThat(shop.call("show", "sales").exits(0).err())
        .contains("tables of run 4. Run 3 was blocked");
    assertThat(shop.call("show", "sales_quarantine", "--run", 3).exits(0).out())
        .contains("bad.csv");
    shop.call("retract", "bad.csv").exits(0);
    shop.call("run").exits(0);
    assertThat(shop.call("show", "sales").exits(0).err()).doesNotContain("blocked");
  }

  @Test
  @Tag("sweep")
  void aWindowGoesOnAfterItAndItsSourceWereOptimized() {
    shop.define(
        """
        pipeline: ticks
        bronze: { raw: { files: data } }
        silver: { ticks: { from: raw, columns: { time: timestamp } } }
        gold: { hours: { from: ticks, window: { time: time, size: 1h, watermark: 1m }, aggregates: { n: count(*) } } }
        """);
    for (int hour = 10; hour < 14; hour++) {
      shop.put(
          hour + ".csv", "time\n2024-01-01 " + hour + ":10:00\n2024-01-01 " + hour + ":20:00\n");
      shop.call("run").exits(0);
    }
    assertThat(shop.call("optimize", "--json").json().get("tables").fieldNames())
        .toIterable()
        .containsExactly("ticks", "hours");

    shop.put("more.csv", "time\n2024-01-01 13:30:00\n2024-01-01 09:00:00\n");
    shop.call("run").exits(0);
    assertThat(shop.rows("hours"))
        .extracting(row -> row.substring(row.indexOf("Z,2024") + 23))
        .containsExactlyInAnyOrder("2,true", "2,true", "2,true", "3,false");
    shop.call("run", "--full-refresh").exits(0);
    assertThat(shop.rows("hours")).hasSize(5);
  }

  @Test
  @Tag("sweep")
  void thousandsOfTinyPartitionsDrawAWarning() {
    define("layout: { partition_by: id }");
    put(0, 1000);
    assertThat(shop.call("run").exits(0).err())
        .contains(
            "Table \"sales\" has 1,000 partitions of", "Move \"id\" from partition_by to sort_by");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      sort_by: id, cluster_by: shelf            | rows can have only one order
      cluster_by: [id, shelf, item, price, note] | has more than 4 columns
      cluster_by: shelff                        | Did you mean "shelf"?
      files: 2, file_size: 1MB                  | one follows from the other
      files: 0                                  | must be 1 or more
      file_size: 128                            | with a unit as in 64MB
      file_size: 1MB, row_group_size: 2MB       | is more than "file_size"
      compression: zstandard                    | cannot be "zstandard"
      """)
  void aWrongLayoutIsRefused(String layout, String message) {
    define("layout: { " + layout + " }");
    assertThat(shop.call("validate").exits(2).err()).contains(message);
  }

  private void define(String... keys) {
    shop.define(PIPELINE.replace("KEYS", String.join("\n    ", keys)));
  }

  private void put(int first, int count) {
    shop.put(
        "from-" + first + ".csv",
        "id,shelf,item,price,note\n" + String.join("\n", lines(first, count)) + "\n");
  }

  private static List<String> lines(int first, int count) {
    return IntStream.range(first, first + count)
        .mapToObj(
            id ->
                id
                    + ","
                    + id * 37 % 100
                    + ","
                    + "abc".charAt(id % 3)
                    + ","
                    + (id * 7919L % 1009 + 0.5)
                    + ",n"
                    + UUID.nameUUIDFromBytes(Integer.toString(id).getBytes(UTF_8)))
        .toList();
  }

  private TableFiles files() {
    return LakeView.latest(LoadOptions.defaults().variables(Map.of()).load(folder).pipeline())
        .files("sales");
  }

  private long filesRead(String filter) {
    Supplier<Dataset<Row>> query =
        () -> Lakehouse.load(folder).table(TestSpark.session(), "sales").where(filter);
    return Cost.of(TestSpark.session(), List.of(query)).files();
  }
}
