package dev.lakehouse.silver.internal.impute;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.common.collect.ImmutableSet;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.pipeline.Statistic;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.silver.internal.merge.TestContract;
import dev.lakehouse.silver.internal.merge.TestContract.Applied;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImputerTest {
  @TempDir Path folder;

  @Test
  void fillsEachFileWithItsMedianOrItsFallbackAndLogsTheValues() throws IOException {
    Applied applied =
        new TestContract(
                folder,
                """
        columns:
          id: int
          t: { type: double, impute: { with: median, by: _file, zero_is_missing: true, count_missing_as_zero: true, fallback: p75 } }
        layout: { sort_by: id }
        """)
            .applyToFiles(
                List.of(List.of("1|", "2|10", "3|20", "4|30"), List.of("5|0", "6|", "7|", "8|40")),
                8);

    assertThat(applied.accepted())
        .containsExactly(
            "1|15.0|true",
            "2|10.0|false",
            "3|20.0|false",
            "4|30.0|false",
            "5|10.0|true",
            "6|10.0|true",
            "7|10.0|true",
            "8|40.0|false");
    RowAccount.Filling filling = applied.account().imputed().get("t");
    assertThat(filling.rows()).isEqualTo(4);
    assertThat(filling.fills())
        .extracting(fill -> fill.group() + fill.value())
        .containsExactly("{\"_file\":\"f0\"}15.0", "{\"_file\":\"f1\"}10.0");
  }

  @Test
  void groupsAreThoseBeforeFillingAndOneWithoutValuesStaysNull() throws IOException {
    Applied applied =
        new TestContract(
                folder,
                """
        columns:
          id: int
          kind: { type: string, impute: { value: "it's unknown" } }
          n: { type: int, impute: { with: mean, by: kind } }
        key: id
        layout: { sort_by: id }
        """)
            .apply("1||999", "1||1", "2||2", "3||", "4|b|", "5|b|x");

    assertThat(applied.accepted())
        .containsExactly(
            "1|it's unknown|1|true|false",
            "2|it's unknown|2|true|false",
            "3|it's unknown|2|true|true",
            "4|b|null|false|false");
    assertThat(applied.counts()).containsExactly(6L, 4L, 1L, 0L, 1L);
  }

  @Test
  void capsAtAValueOrAPercentile() throws IOException {
    Applied applied =
        new TestContract(folder, "columns: { n: { type: double, cap: { min: 0, max: p75 } } }")
            .apply("-5", "1", "2", "3", "1000", "");

    assertThat(applied.accepted())
        .containsExactlyInAnyOrder(
            "0.0|true", "1.0|false", "2.0|false", "3.0|false", "3.0|true", "null|false");
    assertThat(applied.account().capped()).containsExactly(entry("n", 2L));
  }

  @Test
  void statisticsAreExactAndTheSameHoweverTheRowsArePartitioned() {
    Random random = new Random(7);
    double[] values =
        random.doubles(3001).map(value -> Math.rint(Math.exp(value * 12)) / 7).toArray();
    List<Statistic> wanted =
        List.of(
            new Statistic.Mean(),
            Statistic.Percentile.at(7),
            Statistic.Percentile.at(50),
            new Statistic.Percentile(new BigDecimal("99.95")),
            Statistic.Percentile.at(100));
    Dataset<Row> rows =
        TestSpark.session()
            .createDataset(Arrays.stream(values).boxed().toList(), Encoders.DOUBLE())
            .toDF("value");

    List<Row> results =
        Stream.of(1, 7)
            .map(
                parts ->
                    Distribution.statistics(
                            rows.repartition(parts)
                                .groupBy(lit(0).as("series"), lit("").as("group"), col("value"))
                                .agg(functions.count("*").as("rows")),
                            ImmutableSet.copyOf(wanted))
                        .first())
            .toList();

    assertThat(results.get(0)).isEqualTo(results.get(1));
    for (Statistic statistic : wanted) {
      double expected =
          statistic instanceof Statistic.Percentile at
              ? new Percentile()
                  .withEstimationType(Percentile.EstimationType.R_7)
                  .evaluate(values, at.percent().doubleValue())
              : Arrays.stream(values).average().orElseThrow();
      assertThat(results.get(0).<Double>getAs(Distribution.nameOf(statistic)))
          .isCloseTo(expected, withinPercentage(1e-9));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      columns: { a: { type: int, impute: medain } }                      | Did you mean "median"?
      columns: { a: { type: string, impute: median } }                   | needs a column of numbers
      columns: { a: { type: int, impute: 1.5 } }                         | which is not a whole number
      columns: { a: { type: int, impute: { with: mean, by: _fil } } }    | Did you mean "_file"?
      columns: { a: { type: int, impute: { value: 1, with: mean } } }    | has no effect beside "value"
      columns: { a: { type: int, impute: mean, required: true } }        | would fill nothing
      columns: { a: { type: int, impute: mean }, a_imputed: boolean }    | which the contract has already
      columns: { a: { type: int, impute: 0 } }; key: a                   | could make two keys equal
      columns: { a: { type: int, cap: { min: p99, max: p1 } } }          | Swap them
      """)
  void explainsAMistake(String yaml, String message) {
    assertThatThrownBy(() -> new TestContract(folder, yaml.replace("; ", "\n")))
        .hasMessageContaining(message)
        .hasMessageNotContaining("\n");
  }
}
