package dev.lakehouse.silver;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.Keys;
import java.math.BigDecimal;
import java.util.List;

/** How a column's gaps are filled. It is immutable: each method gives a new one. */
public final class Impute {
  private final Keys keys;

  private Impute(Keys keys) {
    this.keys = keys;
  }

  public static Impute median() {
    return new Impute(Keys.NONE.with("with", "median"));
  }

  public static Impute mean() {
    return new Impute(Keys.NONE.with("with", "mean"));
  }

  /** From 0 to 100. */
  public static Impute percentile(double percent) {
    return new Impute(Keys.NONE.with("with", nameOf(percent)));
  }

  public static Impute value(Object constant) {
    return new Impute(Keys.NONE.with("value", constant));
  }

  /** Fills each group of these columns from its own values. */
  public Impute by(String... columns) {
    return with("by", List.of(columns));
  }

  public Impute zeroIsMissing() {
    return with("zero_is_missing", true);
  }

  /** Lets the gaps enter the statistic as zeros. */
  public Impute countMissingAsZero() {
    return with("count_missing_as_zero", true);
  }

  /** The percentile for a group whose statistic is zero. */
  public Impute fallbackPercentile(double percent) {
    return with("fallback", nameOf(percent));
  }

  Object keys() {
    return keys.map();
  }

  private Impute with(String key, Object value) {
    return new Impute(keys.with(key, value));
  }

  private static String nameOf(double percent) {
    if (!(percent >= 0 && percent <= 100)) {
      throw LakehouseException.invalid("A percentile is from 0 to 100, not " + percent + ".");
    }
    return "p" + BigDecimal.valueOf(percent).stripTrailingZeros().toPlainString();
  }
}
