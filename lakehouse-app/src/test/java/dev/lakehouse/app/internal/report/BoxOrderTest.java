package dev.lakehouse.app.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class BoxOrderTest {
  private static final Map<String, List<String>> READS =
      Map.of(
          "customers", List.of("raw_customers"),
          "subscriptions", List.of("raw_subscriptions"),
          "orders", List.of("raw_orders"),
          "lines", List.of("raw_orders"),
          "budget", List.of("raw_budget"),
          "by_month", List.of("orders", "lines"),
          "by_segment", List.of("orders", "customers"),
          "against", List.of("by_month", "budget"));

  private static List<String> reads(String box) {
    return READS.getOrDefault(box, List.of());
  }

  @Test
  void theShopsLinesHardlyCross() {
    List<List<String>> given =
        List.of(
            List.of("raw_orders", "raw_budget", "raw_customers", "raw_subscriptions"),
            List.of("customers", "subscriptions", "orders", "lines", "budget"),
            List.of("by_month", "by_segment"),
            List.of("against"));

    List<List<String>> ordered = BoxOrder.of(given, box -> box, BoxOrderTest::reads);

    assertThat(BoxOrder.crossings(given, box -> box, BoxOrderTest::reads)).isGreaterThan(6);
    assertThat(BoxOrder.crossings(ordered, box -> box, BoxOrderTest::reads))
        .as("the line from budget passes a column")
        .isEqualTo(1);
    assertThat(Lists.transform(ordered, Set::copyOf))
        .isEqualTo(Lists.transform(given, Set::copyOf));
    assertThat(BoxOrder.of(ordered, box -> box, BoxOrderTest::reads)).isEqualTo(ordered);
  }
}
