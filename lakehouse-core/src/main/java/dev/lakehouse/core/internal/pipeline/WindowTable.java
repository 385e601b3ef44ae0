package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;

/**
 * Aggregates of a silver table's rows for each window of event time.
 *
 * @param aggregates the SQL of each, by its column's name
 * @param showsOpen whether the table has the windows that can still change
 */
public record WindowTable(
    String name,
    String from,
    Window window,
    ImmutableList<String> groupBy,
    ImmutableMap<String, String> aggregates,
    boolean showsOpen,
    Storage storage,
    Expectations expectations,
    String digest)
    implements Table {
  /**
   * The tables beside a window's own: that of its late rows, and that of the rows it sets aside.
   */
  public static ImmutableList<String> excludedOf(String table) {
    return ImmutableList.of(table + "_late", table + "_set_aside");
  }

  public String late() {
    return excludedOf(name).get(0);
  }

  public String setAside() {
    return excludedOf(name).get(1);
  }

  @Override
  public String layer() {
    return "gold";
  }

  @Override
  public ImmutableList<String> inputs() {
    return ImmutableList.of(from);
  }

  @Override
  public ImmutableList<String> outputs() {
    return ImmutableList.of(name, late(), setAside());
  }
}
