package dev.lakehouse.core.internal.pipeline;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.text.Spans;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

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
  public ImmutableList<String> inputs() {
    return ImmutableList.of(from);
  }

  @Override
  public ImmutableList<String> outputs() {
    return ImmutableList.of(name, late(), setAside());
  }

  @Override
  public Optional<String> shownSql() {
    return query()
        .map(
            sql ->
                sql.replace("\n) as", ") as")
                    + "\n-- for each window of "
                    + Spans.text(window.size())
                    + " in "
                    + window.time());
  }

  @Override
  public Optional<String> query() {
    List<String> groups = Lists.transform(groupBy, SqlTypes::identifier);
    Stream<String> values =
        aggregates.entrySet().stream()
            .map(
                column ->
                    "(" + column.getValue() + "\n) as " + SqlTypes.identifier(column.getKey()));
    return Optional.of(
        Stream.concat(groups.stream(), values)
                .collect(joining(", ", "select ", " from " + SqlTypes.identifier(from)))
            + (groups.isEmpty() ? "" : " group by " + String.join(", ", groups)));
  }

  /**
   * How rows are put into windows of event time.
   *
   * @param watermark how far a row may be behind the newest one without being late
   * @param maxAhead how far a row may be ahead of the others before its clock is taken to be wrong
   */
  public record Window(
      String time, Duration size, Duration slide, Duration watermark, Duration maxAhead) {}
}
