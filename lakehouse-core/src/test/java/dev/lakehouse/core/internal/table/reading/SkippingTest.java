package dev.lakehouse.core.internal.table.reading;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Iterators;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.rows.Search;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.table.layout.Rewrite;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.TimeZone;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Whatever is skipped, a search gives the rows that a filter over all of them gives. */
class SkippingTest {
  private static final String TABLE =
      """
      select int(id) as id, nullif(int(k - 20), 3) as whole, k * 400000000000 as big, tinyint(k) as tiny, cast((k - 20) / 8 as decimal(20, 3)) as exact,
             case k when 7 then double('NaN') when 9 then double('-0.0') when 30 then double('Infinity') else (k - 10) / 10 end as real,
             float((k - 10) / 10) as short_real, if(k > 35, null, k > 12) as truth, case k when 0 then date'0000-06-01' when 1 then date'1582-10-10' else date'1969-12-20' + int(k) end as day,
        case k when 0 then timestamp'0000-06-01' when 19 then timestamp_millis(-500) else timestamp_micros((k - 20) * 3000700) end as instant, cast(timestamp_micros((k - 20) * 3000700) as timestamp_ntz) as local,
             if(k = 5, null, repeat(array('', 'a', 'Z', 'é', '\uFF5E', '\uD83D\uDE00')[int(k / 7)], int(k % 7) * if(k = 13, 900, 1) + 1)) as `te.xt`,
             string(k) as word, nullif(int(k / 10), 1) as part, named_struct('a', array(k, null), 'm', map('x', k)) as nested
      from (select id, pmod(hash(id), 40) as k from range(1200))
      """;

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"DELTA, whole", "DELTA, te.xt", "PARQUET, instant", "ORC, whole", "ORC, word"})
  void skippingLosesNoRowWithOrWithoutSpark(TableFormat format, String order) throws IOException {
    TimeZone zone = TimeZone.getDefault();
    TimeZone.setDefault(format == TableFormat.ORC ? TimeZone.getTimeZone("UTC") : zone);
    try {
      SparkSession spark = Sessions.workingCopy(TestSpark.session());
      Dataset<Row> source =
          spark.sql(
              format == TableFormat.ORC
                  ? TABLE
                      .replace("0000-06", "0001-01")
                      .replace("1582-10-10", "1582-10-04")
                      .replace("millis(-500)", "micros(-999001)")
                  : TABLE);
      Storage storage =
          Storage.plain(format)
              .with(
                  TableLayout.NONE
                      .withColumns(List.of(), List.of(order), List.of())
                      .withFiles(Optional.of(12), Optional.empty()));
      spark.conf().set("parquet.page.row.count.limit", 20);
      TableFiles table =
          new TableSink(
                  spark,
                  source.schema(),
                  storage.with(
                      storage.layout().withColumns(List.of("part"), List.of(order), List.of())),
                  folder)
              .stage(
                  Layouts.arrange(source, storage.layout())
                      .sortWithinPartitions(functions.col("part"), SqlTypes.column(order)),
                  "t")
              .files();
      List<List<Object>> all = read(TableRows.all(table));
      assertThat(TestSpark.lines(TableRows.all(table)))
          .containsExactlyInAnyOrderElementsOf(TestSpark.lines(new SparkRows(source)));

      Search everything = Search.all(TableRows.kinds(table));
      Random random = new Random(order.hashCode());
      long skipped = 0;
      for (int round = 0; round < 140; round++) {
        int index = round % 14;
        String column = everything.shown().get(index);
        Object from = all.get(random.nextInt(all.size())).get(index);
        Object to = random.nextBoolean() ? from : all.get(random.nextInt(all.size())).get(index);
        Search search =
            (from == null
                    ? everything.whereNull(column)
                    : everything.between(
                        column, Cells.text(from), to == null ? null : Cells.text(to)))
                .select(List.of("id"));
        List<List<Object>> expected =
            all.stream()
                .filter(row -> search.conditions().get(0).accepts(row.get(index)))
                .map(row -> row.subList(0, 1))
                .toList();
        assertThat(read(TableRows.of(table, search)))
            .as("%s", search.conditions())
            .isEqualTo(expected);
        skipped += table.files().size() - TableRows.filesFor(table, search).size();
        if (round < 28) {
          Column value = SqlTypes.column(column);
          Column filter =
              from == null
                  ? value.isNull()
                  : to == null
                      ? value.geq(from)
                      : from.equals(to) ? value.equalTo(from) : value.geq(from).and(value.leq(to));
          assertThat(SparkTable.read(spark, table).where(filter).select("id").collectAsList())
              .as("%s", filter)
              .hasSameSizeAs(expected);
        }
      }
      assertThat(skipped).isGreaterThan(140L * table.files().size() / 5);
    } finally {
      TimeZone.setDefault(zone);
    }
  }

  @ParameterizedTest
  @CsvSource({"day, instant, truth, exact", "real, short_real, tiny, te.xt"})
  void everySimpleTypeClusters(String a, String b, String c, String d) throws IOException {
    SparkSession spark = Sessions.workingCopy(TestSpark.session());
    Dataset<Row> source = spark.sql(TABLE);
    Storage plain = Storage.plain(TableFormat.PARQUET);
    TableFiles staged =
        new TableSink(spark, source.schema(), plain, folder.resolve("plain"))
            .stage(source, "t")
            .files();
    TableFiles clustered =
        Rewrite.of(
                spark,
                staged,
                plain.with(TableLayout.NONE.withColumns(List.of(), List.of(), List.of(a, b, c, d))),
                folder.resolve("clustered"))
            .files();

    assertThat(TestSpark.lines(TableRows.all(clustered)))
        .containsExactlyInAnyOrderElementsOf(TestSpark.lines(TableRows.all(staged)));
  }

  @ParameterizedTest
  @EnumSource(TableFormat.class)
  void aFullReadCountsItsBytes(TableFormat format) throws IOException {
    SparkSession spark = Sessions.workingCopy(TestSpark.session());
    Dataset<Row> source = spark.sql("select md5(string(id)) as text from range(50000)");
    TableFiles table =
        new TableSink(spark, source.schema(), Storage.plain(format), folder)
            .stage(source, "t")
            .files();

    List<Long> read =
        Tasks.run(
            SparkTable.read(spark, table),
            "t",
            rows -> {
              Iterators.size(rows);
              return TaskContext.get().taskMetrics().inputMetrics().bytesRead();
            });
    assertThat(read.stream().mapToLong(Long::longValue).sum())
        .isBetween(table.bytes() * 9 / 10, table.bytes() * 12 / 10);
  }

  @Test
  void timestampsInOrcAreRefusedWhereSparkWouldShiftThem() {
    assertThatThrownBy(
            () ->
                new TableSink(
                    TestSpark.session(),
                    StructType.fromDDL("times array<timestamp>"),
                    Storage.plain(TableFormat.ORC),
                    folder))
        .hasMessageContaining(
            "Java's time zone is Asia/Tokyo. Start Java with -Duser.timezone=UTC");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      date'0000-12-31'                          | 0000-12-31
      array(date'1582-10-14')                   | 1582-10-14
      map('k', timestamp'1582-10-05 00:00:00Z') | 1582-10-05T00:00:00Z
      struct(1, timestamp_micros(-999000))      | 1969-12-31T23:59:59.001Z
      """)
  void timesThatOrcWouldChangeAreRefused(String sql, String shown) throws IOException {
    TimeZone zone = TimeZone.getDefault();
    TimeZone.setDefault(TimeZone.getTimeZone("UTC"));
    try {
      SparkSession spark = Sessions.workingCopy(TestSpark.session());
      Dataset<Row> rows = spark.sql("select " + sql + " as odd");
      TableSink sink = new TableSink(spark, rows.schema(), Storage.plain(TableFormat.ORC), folder);
      assertThatThrownBy(() -> sink.stage(rows, "t"))
          .hasMessageContaining("ORC would change the value " + shown + " of column \"odd\"");
    } finally {
      TimeZone.setDefault(zone);
    }
  }

  private static List<List<Object>> read(Rows rows) throws IOException {
    try (rows) {
      List<List<Object>> all = new ArrayList<>();
      for (List<Object> row = rows.next(); row != null; row = rows.next()) {
        all.add(row);
      }
      return all;
    }
  }
}
