package dev.lakehouse.silver.internal.merge;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.RowCounts;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.silver.Checked;
import dev.lakehouse.silver.Contract;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Test;

class KeyRangesTest {
  private final SparkSession spark = TestSpark.session();
  private final int tasks = 2 * spark.sparkContext().defaultParallelism() + 1;

  @Test
  void onlyInputInTheOrderOfItsKeyIsCutIntoRanges() {
    Dataset<Row> rising = spark.range(0, 1000L * tasks, 1, tasks).toDF();

    KeyRanges ranges = KeyRanges.of(rising, "id").orElseThrow();

    assertThat(ranges.count()).isEqualTo(tasks);
    assertThat(rising.where(ranges.task().notEqual(functions.expr("id div 1000"))).count())
        .isZero();
    assertThat(KeyRanges.of(rising.selectExpr("id % 1000 as id"), "id")).isEmpty();
  }

  @Test
  void aKeyThatComesOutOfOrderStillMeetsItsOtherRows() {
    Dataset<Row> rows =
        spark
            .range(0, 1000L * tasks, 1, tasks)
            .selectExpr(
                "case id % 1000 when 500 then 7 when 501 then null else id end as id",
                "id as seen");

    Checked checked =
        Contract.builder()
            .column("id", "long")
            .column("seen", "long")
            .key("id")
            .build()
            .apply(rows);

    assertThat(checked.counts())
        .isEqualTo(new RowCounts(1000L * tasks, 998L * tasks, tasks, 0, tasks, 0));
    assertThat(TestSpark.lines(checked.accepted().where("id = 7")))
        .containsExactly("7|" + (1000 * tasks - 500));
  }
}
