package dev.lakehouse.app.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.ChartRule;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ChartPointsTest {
  private static ChartPoints points(
      ChartRule.Type type, boolean sums, String weight, boolean sortsByValue) {
    return new ChartPoints(
        new ChartRule(
            type,
            Optional.empty(),
            "x",
            ImmutableList.of("y"),
            Optional.empty(),
            sums,
            Optional.ofNullable(weight),
            sortsByValue));
  }

  @Test
  void aWeightMakesTheMeanAndChoosesTheBars() {
    ChartPoints points = points(ChartRule.Type.BAR, false, "n", true);
    points.add(List.of("a", 10.0, 300L));
    points.add(List.of("a", 50.0, 100L));
    points.add(List.of("rare", 99.0, 1L));
    points.add(Arrays.asList("a", null, 100L));
    IntStream.range(0, 19).forEach(i -> points.add(List.of("k" + i, i, 2L)));

    Chart chart = points.chart();

    assertThat(chart.labels()).hasSize(20).startsWith("a", "k18").doesNotContain("rare");
    assertThat(chart.series().get(0).values()).startsWith(20.0, 18.0);
    assertThat(chart.note())
        .contains("weighted by n", "left out: 1", "Of 21 values of x, the 20 with the most n");
  }

  @Test
  void withoutAWeightTheHighestBarsStay() {
    ChartPoints points = points(ChartRule.Type.BAR, false, null, true);
    IntStream.range(0, 100).forEach(i -> points.add(List.of("k" + i, i)));

    assertThat(points.chart().labels()).hasSize(20).startsWith("k99").endsWith("k80");
  }

  @Test
  void aLongLineIsInOrderAndThinnedWithoutChangingItsLevel() {
    ChartPoints points = points(ChartRule.Type.LINE, true, null, false);
    for (int day = 799; day >= 0; day--) {
      points.add(List.of(LocalDate.ofEpochDay(day), 1));
      points.add(List.of(LocalDate.ofEpochDay(day), day));
    }

    Chart chart = points.chart();

    assertThat(chart.labels()).hasSize(400).startsWith("1970-01-01", "1970-01-03");
    assertThat(chart.positions()).startsWith(0.0, 2.0);
    assertThat(chart.series().get(0).values()).startsWith(1.5, 3.5);
  }

  @Test
  void largeIdsThatRoundAlikeStayApart() {
    ChartPoints points = points(ChartRule.Type.BAR, false, null, false);
    points.add(List.of(Long.MAX_VALUE - 1, 1));
    points.add(List.of(Long.MAX_VALUE, 2));

    assertThat(points.chart().labels())
        .containsExactly("9223372036854775806", "9223372036854775807");
  }
}
