package dev.lakehouse.core.internal.table.committing;

import static dev.lakehouse.core.testing.TestSpark.lines;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class TableStoreTest {
  private final SparkSession spark = Sessions.workingCopy(TestSpark.session());
  private Lake lake;
  private TableStore store;
  private long run;

  @BeforeEach
  void openLake(@TempDir Path folder) {
    lake = Lake.at(folder.resolve("a lake 5% é"));
    store = new TableStore(lake);
  }

  @ParameterizedTest
  @EnumSource(TableFormat.class)
  void everyPartitionValueReadsBackUnchangedInEveryReader(TableFormat format) throws IOException {
    TableVersion version =
        commit(
            format,
            "select * from values ('Côte d\\'Ivoire', 1), ('a/b 5%', 2), ('..', 3), (null, 4), ('x=1:*+', 5), ('007', 6) t(country, n)",
            "country");
    List<String> expected =
        List.of("Côte d'Ivoire|1", "a/b 5%|2", "..|3", "null|4", "x=1:*+|5", "007|6");

    assertThat(lines(TableRows.all(store.read(version)))).hasSameElementsAs(expected);
    assertThat(lines(SparkTable.read(spark, store.read(version)))).hasSameElementsAs(expected);
    assertThat(lines(outside(format).select("country", "n"))).hasSameElementsAs(expected);
    assertThat(
            lines(
                SparkTable.read(spark, store.read(version))
                    .where("COUNTRY = '..' or country is null")))
        .containsExactlyInAnyOrder("..|3", "null|4");
  }

  @Test
  void partitionsOfOtherTypesMeanTheSameToAReaderInAnotherZone() throws IOException {
    TableVersion version =
        commit(
            TableFormat.DELTA,
            "select timestamp'2024-03-01 23:30:00.5' t, date'2024-03-01' d, true b, 1.50 m, -7L l, timestamp_ntz'2024-03-01 10:00:00' z, repeat('é', 300) s, 1 n",
            "t",
            "d",
            "b",
            "m",
            "l",
            "z",
            "s");
    String expected =
        "2024-03-01T23:30:00.500Z|2024-03-01|true|1.50|-7|2024-03-01T10:00|"
            + "é".repeat(300)
            + "|1";

    assertThat(lines(outside(TableFormat.DELTA))).containsExactly(expected);
    assertThat(lines(SparkTable.read(spark, store.read(version)))).containsExactly(expected);
    assertThat(lines(TableRows.all(store.read(version)))).containsExactly(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"NaN", "Infinity"})
  void statisticsNeverMakeDeltaSkipARowThatMatches(String largest) throws IOException {
    commit(
        TableFormat.DELTA,
        """
        select * from values
          (double('%s'), float(0.1), 12345678901234567890.123456789, timestamp'1969-12-31 23:59:59.999999', '😀', double('-Infinity')),
          (1d, float(0.7), 12345678901234567890.123456788, timestamp'2024-01-01 00:00:00.000999', 'a', 0d)
        t(d, f, m, t, s, i)"""
            .formatted(largest));

    for (String condition :
        List.of(
            "d > 5",
            "d = double('" + largest + "')",
            "f = float(0.7)",
            "f = float(0.1)",
            "m = 12345678901234567890.123456789",
            "t = timestamp'2024-01-01 00:00:00.000999Z'",
            "t = timestamp'1969-12-31 23:59:59.999999Z'",
            "s = '😀'",
            "i < 0")) {
      assertThat(outside(TableFormat.DELTA).where(condition).collectAsList())
          .as(condition)
          .hasSize(1);
    }
    assertThat(
            Files.readString(home().resolve("_delta_log/00000000000000000000.json"))
                .contains("maxValues"))
        .isEqualTo(!largest.equals("NaN"));
  }

  @Test
  void nestedValuesAreReadWithoutSpark() throws IOException {
    TableVersion version =
        commit(
            TableFormat.DELTA,
            "select array(1, null) a, map('k', date'2024-01-02') m, named_struct('x', 1.5d, 'y', array('z')) s");

    assertThat(lines(TableRows.all(store.read(version))))
        .containsExactly("[1, null]|{k=2024-01-02}|{x=1.5, y=[z]}");
  }

  @Test
  void overwritingKeepsTheTablesIdentityAndOldVersionsThroughACheckpoint() throws IOException {
    TableVersion first = commit(TableFormat.DELTA, "select 'é' p, 0 n", "p");
    TableVersion last = first;
    for (int n = 1; n <= 11; n++) {
      last = commit(TableFormat.DELTA, "select 'é' p, " + n + " n", "p");
    }

    assertThat(home().resolve("_delta_log/00000000000000000010.checkpoint.parquet")).exists();
    assertThat(home().resolve("_delta_log/00000000000000000011.json"))
        .content()
        .doesNotContain("metaData", lake.root().getParent().toString());
    assertThat(lines(outside(TableFormat.DELTA))).containsExactly("é|11");
    assertThat(lines(TableRows.all(store.read(last)))).containsExactly("é|11");
    assertThat(lines(TableRows.all(store.read(first)))).containsExactly("é|0");
    assertThat(store.isCurrent(last)).isTrue();
    assertThat(store.isCurrent(first)).isFalse();
  }

  @Test
  void columnsPartitionsAndFormatCanAllChange() throws IOException {
    TableVersion first = commit(TableFormat.DELTA, "select 1 a, 'x' b", "b");
    TableVersion plain = commit(TableFormat.PARQUET, "select 2 a");
    assertThat(lines(outside(TableFormat.PARQUET))).containsExactly("2");
    assertThat(lines(TableRows.all(store.read(first)))).containsExactly("1|x");
    assertThat(store.isCurrent(first)).isFalse();

    TableVersion third = commit(TableFormat.DELTA, "select 'three' a, 3.5d c");

    assertThat(third.number()).isEqualTo(1);
    assertThat(lines(outside(TableFormat.DELTA))).containsExactly("three|3.5");
    assertThat(lines(TableRows.all(store.read(plain)))).containsExactly("2");
    assertThat(store.isCurrent(plain)).isFalse();
  }

  @ParameterizedTest
  @EnumSource(TableFormat.class)
  void anEmptyTableStillHasItsColumns(TableFormat format) throws IOException {
    commit(
        format,
        "select 1 a, "
            + (format == TableFormat.ORC ? "current_date()" : "current_timestamp()")
            + " t, 'x' b where false",
        "b");

    assertThat(outside(format).schema().simpleString())
        .isEqualTo(
            format == TableFormat.ORC
                ? "struct<a:int,t:date,b:string>"
                : "struct<a:int,t:timestamp,b:string>");
    assertThat(outside(format).collectAsList()).isEmpty();
  }

  private TableVersion commit(TableFormat format, String sql, String... partitionBy)
      throws IOException {
    Storage storage =
        Storage.plain(format)
            .with(TableLayout.NONE.withColumns(List.of(partitionBy), List.of(), List.of()));
    Dataset<Row> rows = spark.sql(sql).coalesce(1);
    try (Workspace workspace = Workspace.open(lake)) {
      workspace.lake().mark();
      TableSink sink =
          new TableSink(spark, rows.schema(), storage, workspace.staging().resolve("t"));
      StagedTable staged = sink.stage(Layouts.arrange(rows, storage.layout()), "t");
      return store.prepare("gold/t", staged, Descriptions.NONE, ++run).get();
    }
  }

  private Path home() {
    return lake.root().resolve("gold/t");
  }

  private Dataset<Row> outside(TableFormat format) {
    return TestSpark.session().read().format(format.key()).load(home().toString());
  }
}
