package dev.lakehouse.core.internal.rows;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The rows and columns that are wanted of a table. Its methods take names and values as users give
 * them, and throw for wrong ones.
 *
 * @param kinds every column of the table, in order
 */
public record Search(
    ImmutableMap<String, ValueKind> kinds,
    ImmutableList<Condition> conditions,
    ImmutableList<String> shown) {
  public static Search all(ImmutableMap<String, ValueKind> kinds) {
    return new Search(kinds, ImmutableList.of(), kinds.keySet().asList());
  }

  /** A null bound is open. */
  public Search between(String name, @Nullable String from, @Nullable String to) {
    String column = resolve(name);
    return and(Condition.between(column, kindOf(column), value(column, from), value(column, to)));
  }

  public Search whereNull(String name) {
    return and(Condition.isNull(resolve(name), kindOf(name)));
  }

  /** Null or empty text, which print alike. */
  public Search whereBlank(String name) {
    return kindOf(name) == ValueKind.TEXT ? and(Condition.isBlank(resolve(name))) : whereNull(name);
  }

  /** No names leave it as it is. */
  public Search select(List<String> names) {
    return names.isEmpty()
        ? this
        : new Search(
            kinds, conditions, names.stream().map(this::resolve).collect(toImmutableList()));
  }

  /** The columns that must be read, in the table's order. */
  public List<String> needed() {
    return kinds.keySet().stream()
        .filter(
            name ->
                shown.contains(name)
                    || conditions.stream().anyMatch(condition -> condition.column().equals(name)))
        .toList();
  }

  /** {@code source} has at least the needed columns, and is closed with the result. */
  public Rows over(Rows source) {
    List<String> columns = source.columns();
    int[] tested =
        conditions.stream().mapToInt(condition -> columns.indexOf(condition.column())).toArray();
    int[] kept = shown.stream().mapToInt(columns::indexOf).toArray();
    return new Rows() {
      @Override
      public List<String> columns() {
        return shown;
      }

      @Override
      public @Nullable List<@Nullable Object> next() throws IOException {
        for (List<@Nullable Object> row = source.next(); row != null; row = source.next()) {
          if (acceptsRow(row, tested)) {
            return Arrays.stream(kept).mapToObj(row::get).toList();
          }
        }
        return null;
      }

      @Override
      public void close() throws IOException {
        source.close();
      }
    };
  }

  /** {@code positions} has the place in the row of each condition's column. */
  private boolean acceptsRow(List<@Nullable Object> row, int[] positions) {
    for (int i = 0; i < positions.length; i++) {
      if (!conditions.get(i).accepts(row.get(positions[i]))) {
        return false;
      }
    }
    return true;
  }

  private Search and(Condition condition) {
    return new Search(
        kinds, ImmutableList.<Condition>builder().addAll(conditions).add(condition).build(), shown);
  }

  private ValueKind kindOf(String name) {
    return requireNonNull(kinds.get(resolve(name)));
  }

  private @Nullable Object value(String column, @Nullable String text) {
    Optional<Object> value = Optional.ofNullable(text).flatMap(kindOf(column)::parse);
    if (text != null && value.isEmpty()) {
      String advice = ". Give " + kindOf(column).description + ".";
      throw LakehouseException.invalid(
          "Column " + Words.quote(column) + " cannot hold " + Words.quote(text) + advice);
    }
    return value.orElse(null);
  }

  private String resolve(String name) {
    return Suggestions.require(name, kinds.keySet(), "The table has no column");
  }
}
