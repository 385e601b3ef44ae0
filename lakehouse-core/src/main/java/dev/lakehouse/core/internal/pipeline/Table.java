package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import java.util.Optional;

/** A table that a run builds. */
public interface Table {
  String name();

  /** "silver" or "gold": the table's section in the pipeline file and its folder in the lake. */
  String layer();

  /** The sources and tables that it reads, spelled as they are declared. */
  ImmutableList<String> inputs();

  Storage storage();

  Expectations expectations();

  /**
   * Changes with the keys that decide the table's rows, and with its format; comments and
   * formatting do not count.
   */
  String digest();

  /** The names of the tables that building it writes. */
  ImmutableList<String> outputs();

  /** Whether its data files also hold {@link RecordColumns#TRACE}. */
  default boolean traced() {
    return false;
  }

  /** The table itself, if it takes its sources' records through a contract. */
  default Optional<SilverTable> withContract() {
    return Optional.empty();
  }

  /**
   * A query whose columns are made from its inputs as the table's are, to follow sensitive values
   * by.
   */
  default Optional<String> query() {
    return Optional.empty();
  }

  /** Whether its files hold its rows in an order that only building it can give. */
  default boolean keepsItsOwnOrder() {
    return false;
  }
}
