package dev.lakehouse.silver.internal.history;

import com.google.common.collect.ImmutableList;
import java.util.Arrays;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;

/** What a record does to the row of its key. The order is stored, so new kinds go last. */
public enum EventKind {
  UPSERT,
  DELETE,
  /** The record fails {@code where}, so the row ends. */
  END,
  /**
   * The record is quarantined. It changes nothing, but its key is not lacking from its snapshot.
   */
  HELD,
  /** The record is quarantined and could be of any key, so its snapshot deletes nothing. */
  UNREADABLE,
  /** The record meets {@code ignore_when}. It only shows that its key is not lacking. */
  IGNORED,
  /**
   * The record fails {@code where} in a table whose rows cannot end, so the row before it is in
   * doubt.
   */
  FILTERED,
  /** A record begins that has all rows of its group. Any key that it lacks is deleted. */
  REPLACEMENT,
  /**
   * A record with all rows of its group has an element which could be of any key, so it deletes
   * nothing.
   */
  GAP,
  /** The event ends every row of its table, and has no key. */
  TRUNCATE,
  /** An update has given the row another key. */
  DEPARTURE;

  private static final ImmutableList<EventKind> ALL = ImmutableList.copyOf(values());

  static EventKind of(int code) {
    return ALL.get(code);
  }

  int code() {
    return ALL.indexOf(this);
  }

  /** Whether it is of all keys in its group. */
  boolean isOfGroup() {
    return this == REPLACEMENT || this == GAP;
  }

  /** Whether it is counted as accepted, deleted or a duplicate. */
  public boolean competes() {
    return this == UPSERT || this == DELETE;
  }

  /** Selects the events of these kinds. */
  static Column isAnyOf(EventKind... kinds) {
    return functions.col(EventShape.KIND).isin(Arrays.stream(kinds).map(EventKind::code).toArray());
  }
}
