package dev.lakehouse.app.result;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What one column holds, in one group of rows.
 *
 * @param group the value of the column that the rows are grouped by, if any
 * @param count the values that are not null
 * @param numbers null unless the column has finite numbers
 */
public record ColumnProfile(
    String column,
    String type,
    @Nullable String group,
    long count,
    long nulls,
    long distinct,
    @Nullable String min,
    @Nullable String max,
    List<Frequency> commonest,
    @Nullable Numbers numbers) {
  private static final double MANY_ZEROS = 0.1;
  private static final double MUCH_SKEW = 1;

  /** A value, and the rows that have it. */
  public record Frequency(String value, long rows) {}

  /** The rows from {@code from} up to {@code to}. The last bin includes its end. */
  public record Bin(double from, double to, long rows) {}

  /**
   * The statistics of a column of numbers.
   *
   * @param deviation the sample's; null for a single value
   * @param outliers values more than 1.5 interquartile ranges outside the quartiles
   */
  public record Numbers(
      long zeros,
      double mean,
      @Nullable Double deviation,
      double min,
      double p25,
      double p50,
      double p75,
      double max,
      double skewness,
      long outliers,
      List<Bin> histogram) {}

  /** What the distribution suggests for the column's contract. */
  public List<String> hints() {
    List<String> hints = new ArrayList<>();
    if (numbers == null || distinct <= 2) {
      return hints;
    }
    if (numbers.zeros() >= MANY_ZEROS * count && numbers.min() >= 0) {
      hints.add(
          String.format(
              Locale.ROOT,
              "%.0f%% of the values are 0. If 0 stands for unknown, use impute: { with: median, zero_is_missing: true }.",
              100.0 * numbers.zeros() / count));
    }
    boolean skewed = Math.abs(numbers.skewness()) > MUCH_SKEW;
    if (skewed) {
      hints.add(
          String.format(
              Locale.ROOT,
              "The values are skewed (%.1f). Impute with the median rather than the mean, and consider cap: { %s }.",
              numbers.skewness(),
              numbers.skewness() > 0 ? "max: p99" : "min: p1"));
    } else if (nulls > 0) {
      hints.add(
          "The values are not skewed, so impute: mean or impute: median would both suit the nulls.");
    }
    return hints;
  }
}
