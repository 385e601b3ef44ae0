package dev.lakehouse.core.internal.rows;

import org.jspecify.annotations.Nullable;

/**
 * Selects the rows whose value in one column lies between two bounds, both included. A null bound
 * is open.
 *
 * @param values whether it selects any value at all
 * @param nulls whether it selects nulls
 */
public record Condition(
    String column,
    ValueKind kind,
    @Nullable Object from,
    @Nullable Object to,
    boolean values,
    boolean nulls) {
  public static Condition isNull(String column, ValueKind kind) {
    return new Condition(column, kind, null, null, false, true);
  }

  public static Condition between(
      String column, ValueKind kind, @Nullable Object from, @Nullable Object to) {
    return new Condition(column, kind, from, to, true, false);
  }

  /** Every row. */
  public static Condition any(String column, ValueKind kind) {
    return new Condition(column, kind, null, null, true, true);
  }

  /** Null or empty text. */
  static Condition isBlank(String column) {
    return new Condition(column, ValueKind.TEXT, "", "", true, true);
  }

  public boolean accepts(@Nullable Object value) {
    return value == null ? nulls : overlaps(value, value);
  }

  /** Whether it selects some value between two others. A null one is unknown. */
  public boolean overlaps(@Nullable Object least, @Nullable Object most) {
    return values
        && (from == null || most == null || kind.compare(from, most) <= 0)
        && (to == null || least == null || kind.compare(least, to) <= 0);
  }
}
