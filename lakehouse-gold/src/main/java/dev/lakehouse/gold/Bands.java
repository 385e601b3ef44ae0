package dev.lakehouse.gold;

import static dev.lakehouse.core.text.Words.quote;
import static org.apache.spark.sql.functions.lit;

import dev.lakehouse.core.LakehouseException;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;

/**
 * Labels a number by the range that it lies in. Null and NaN get no label, rather than the last.
 *
 * <pre>{@code
 * Bands.of(col("minutes")).below(30, "easy").upTo(60, "medium").otherwise("hard")
 * }</pre>
 */
public final class Bands {
  private final Column value;
  private final Column labelled;
  private final double bound;
  private final boolean includesBound;

  private Bands(Column value, Column labelled, double bound, boolean includesBound) {
    this.value = value;
    this.labelled = labelled;
    this.bound = bound;
    this.includesBound = includesBound;
  }

  /** Starts with no band. Add them from the lowest up. */
  public static Bands of(Column value) {
    return new Bands(
        value,
        functions.when(value.isNull().or(value.isNaN()), lit(null)),
        Double.NEGATIVE_INFINITY,
        true);
  }

  /** A band that ends just before {@code end}. */
  public Bands below(double end, String label) {
    return add(end, false, label);
  }

  /** A band that includes {@code end}. */
  public Bands upTo(double end, String label) {
    return add(end, true, label);
  }

  /** The labels, with this one for all that is above the last band. */
  public Column otherwise(String label) {
    return labelled.otherwise(label);
  }

  private Bands add(double end, boolean includesEnd, String label) {
    if (!(end > bound || (end == bound && includesEnd && !includesBound))) {
      throw LakehouseException.invalid(
          "The band "
              + quote(label)
              + " ends at "
              + end
              + ", so no value can be in it. Give the bands from the lowest up.");
    }
    return new Bands(
        value,
        labelled.when(includesEnd ? value.leq(end) : value.lt(end), label),
        end,
        includesEnd);
  }
}
