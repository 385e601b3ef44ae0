package dev.lakehouse.bench;

import com.google.common.collect.ImmutableMap;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The figures of one turn of one variant, by name. The first is the one that variants are compared
 * on.
 */
record Trial(Map<String, Double> figures, String plan) {
  static Trial of(String figure, Number value) {
    return new Trial(ImmutableMap.of(figure, value.doubleValue()), "");
  }

  Trial and(String figure, Number value) {
    Map<String, Double> all = new LinkedHashMap<>(figures);
    all.put(figure, value.doubleValue());
    return new Trial(all, plan);
  }

  Trial planned(String text) {
    return new Trial(figures, text);
  }
}
