package dev.lakehouse.silver.internal.values;

import static java.util.Objects.requireNonNull;

import org.apache.spark.sql.types.DataType;

/** Text that is no value of the wanted type. The message continues a column's name. */
public final class Unreadable extends Exception {
  private static final long serialVersionUID = 1L;

  /** Thrown once for each bad cell, so it carries no stack trace. */
  Unreadable(String predicate) {
    super(predicate, null, false, false);
  }

  /** For a value of an {@code exact} column, which {@code has} more than its type holds. */
  static Unreadable inexact(String has, DataType type) {
    return new Unreadable(
        has
            + " that the type "
            + type.simpleString()
            + " would drop; change the type, or set exact: false");
  }

  public String predicate() {
    return requireNonNull(getMessage());
  }
}
