package dev.lakehouse.app.internal.describing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import dev.lakehouse.app.result.ColumnProfile;
import dev.lakehouse.core.testing.TestSpark;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;

class ProfilerTest {
  @Test
  void describesEachColumnInEachGroup() {
    Dataset<Row> table =
        TestSpark.session()
            .sql(
                """
        select * from values ('a', 0, 'x'), ('a', 0, 'x'), ('a', 2, 'y'), ('a', 4, null), ('a', 94, null), ('a', null, null), (null, 5, 'z') t(kind, n, s)""");

    List<ColumnProfile> profiles =
        Profiler.profile(
            table,
            List.of(table.schema().apply("n"), table.schema().apply("s")),
            Optional.of("kind"));

    assertThat(profiles)
        .extracting(
            ColumnProfile::column,
            ColumnProfile::group,
            ColumnProfile::count,
            ColumnProfile::nulls,
            ColumnProfile::distinct)
        .containsExactly(
            tuple("n", null, 1L, 0L, 1L),
            tuple("n", "a", 5L, 1L, 4L),
            tuple("s", null, 1L, 0L, 1L),
            tuple("s", "a", 3L, 3L, 2L));
    ColumnProfile.Numbers numbers = profiles.get(1).numbers();
    assertThat(
            List.of(
                numbers.min(),
                numbers.p25(),
                numbers.p50(),
                numbers.p75(),
                numbers.max(),
                numbers.mean()))
        .containsExactly(0.0, 0.0, 2.0, 4.0, 94.0, 20.0);
    assertThat(numbers.deviation()).isCloseTo(Math.sqrt(6856 / 4.0), within(1e-9));
    assertThat(List.of(numbers.zeros(), numbers.outliers())).containsExactly(2L, 1L);
    assertThat(numbers.histogram())
        .extracting(ColumnProfile.Bin::rows)
        .containsExactly(2L, 1L, 0L, 1L, 0L, 0L, 0L, 0L, 1L);
    assertThat(profiles.get(1).hints())
        .satisfiesExactly(
            zeros -> assertThat(zeros).startsWith("40% of the values are 0"),
            skew -> assertThat(skew).contains("skewed", "max: p99"));
    assertThat(profiles.get(0).numbers().histogram())
        .containsExactly(new ColumnProfile.Bin(5, 5, 1));
    assertThat(profiles.get(3).commonest())
        .containsExactly(new ColumnProfile.Frequency("x", 2), new ColumnProfile.Frequency("y", 1));
  }

  @Test
  void refusesToGroupByAColumnWithManyValues() {
    Dataset<Row> table = TestSpark.session().range(500).toDF();

    assertThatThrownBy(
            () -> Profiler.profile(table, List.of(table.schema().fields()), Optional.of("id")))
        .hasMessageContaining("more than 100 different values");
  }
}
