package dev.lakehouse.app.internal.diffing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.app.result.TableDiff;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RowComparisonTest {
  @ParameterizedTest
  @CsvSource({"true, 10, 10, 18", "false, 28, 28, 0"})
  void sparkAndMemoryCountTheSame(
      boolean isKeyed, long added, long removed, long changed, @TempDir Path folder)
      throws IOException {
    SparkSession spark = Sessions.workingCopy(TestSpark.session());
    TableFiles before =
        stage(
            spark
                .range(0, 100)
                .selectExpr("id", "array(id, null) as list", "cast(null as string) as note"),
            folder.resolve("a"));
    TableFiles after =
        stage(
            spark
                .range(10, 110)
                .selectExpr("id", "array(id, null) as list", "if(id % 5 = 0, '', null) as note"),
            folder.resolve("b"));

    for (long mostInMemory : List.of(0L, RowComparison.USUAL_IN_MEMORY)) {
      TableDiff diff =
          new RowComparison(
                  List.of("id", "list", "note"),
                  isKeyed ? List.of(0) : List.of(),
                  () -> spark,
                  mostInMemory)
              .of(before, after)
              .describe("rows", TableDiff.Presence.BOTH, List.of(), column -> false);

      assertThat(
              List.of(
                  diff.added(),
                  diff.removed(),
                  diff.changed(),
                  changedIn(diff, "list"),
                  changedIn(diff, "note")))
          .containsExactly(added, removed, changed, 0L, changed);
      assertThat(diff.addedExamples()).hasSize(3);
    }
  }

  private static long changedIn(TableDiff diff, String column) {
    return diff.changedColumns().stream()
        .filter(each -> each.column().equals(column))
        .mapToLong(TableDiff.ChangedColumn::rows)
        .sum();
  }

  private static TableFiles stage(Dataset<Row> rows, Path folder) throws IOException {
    return new TableSink(
            rows.sparkSession(), rows.schema(), Storage.plain(TableFormat.PARQUET), folder)
        .stage(rows, "rows")
        .files();
  }
}
