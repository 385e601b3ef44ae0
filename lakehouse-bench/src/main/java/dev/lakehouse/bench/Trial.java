package dev.lakehouse.bench;

import com.google.common.collect.ImmutableMap;

/**
 * The figures of one turn of one variant, by name. The first is the one that variants are compared
 * on.
 */
record Trial(ImmutableMap<String, Double> figures, String plan) {
  static Trial of(String figure, double value) {
    return new Trial(ImmutableMap.of(figure, value), "");
  }

  Trial and(String figure, Number value) {
    return new Trial(
        ImmutableMap.<String, Double>builder()
            .putAll(figures)
            .put(figure, value.doubleValue())
            .buildOrThrow(),
        plan);
  }

  Trial planned(String text) {
    return new Trial(figures, text);
  }
}
