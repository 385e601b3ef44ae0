package dev.lakehouse.app.internal.diffing;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.Sets;
import dev.lakehouse.app.result.TableDiff;
import dev.lakehouse.app.result.TableDiff.ChangedCell;
import dev.lakehouse.app.result.TableDiff.ChangedColumn;
import dev.lakehouse.app.result.TableDiff.ColumnChange;
import dev.lakehouse.app.result.TableDiff.Presence;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * Compares two versions of a table. No hidden value leaves it.
 *
 * @param columns those that both versions have
 */
record TableComparison(List<String> columns, List<String> key, RowDiff rows, Set<String> hidden) {
  /** One version, and which of its columns are hidden. */
  record Version(TableFiles files, Predicate<String> isHidden) {}

  static TableDiff of(
      String name,
      Optional<Version> earlier,
      Optional<Version> later,
      List<String> key,
      Supplier<SparkSession> sessions)
      throws IOException {
    Version before = earlier.orElseGet(() -> emptied(later.orElseThrow()));
    Version after = later.orElseGet(() -> emptied(before));
    Map<String, String> was = typesOf(before.files());
    Map<String, String> is = typesOf(after.files());
    List<ColumnChange> schema =
        Sets.union(is.keySet(), was.keySet()).stream()
            .map(column -> new ColumnChange(column, was.get(column), is.get(column)))
            .filter(change -> !Objects.equals(change.before(), change.after()))
            .toList();
    List<String> columns = is.keySet().stream().filter(was::containsKey).toList();
    List<String> found =
        key.stream().flatMap(part -> columns.stream().filter(part::equalsIgnoreCase)).toList();
    List<String> usable = found.size() == key.size() ? found : List.of();
    RowDiff rows =
        new RowComparison(
                columns,
                usable.stream().map(columns::indexOf).toList(),
                sessions,
                RowComparison.USUAL_IN_MEMORY)
            .of(before.files(), after.files());
    boolean hasExamples = rows.added() + rows.removed() + rows.changed() > 0;

    TableComparison comparison =
        new TableComparison(
            columns,
            usable,
            rows,
            columns.stream()
                .filter(
                    column -> hasExamples && before.isHidden().or(after.isHidden()).test(column))
                .collect(toImmutableSet()));
    return comparison.describe(
        name,
        earlier.isEmpty() ? Presence.NEW : later.isEmpty() ? Presence.DROPPED : Presence.BOTH,
        schema);
  }

  static TableDiff ofKept(String name) {
    return new TableComparison(List.of(), List.of(), new RowDiff(0, new int[0]), Set.of())
        .describe(name, Presence.BOTH, List.of());
  }

  private TableDiff describe(String name, Presence presence, List<ColumnChange> schema) {
    return new TableDiff(
        name,
        presence,
        schema,
        columns,
        key,
        rows.added(),
        rows.removed(),
        rows.changed(),
        IntStream.range(0, columns.size())
            .filter(
                i ->
                    key.isEmpty()
                        ? rows.added() == rows.removed() && rows.differsIn(i)
                        : rows.changedIn(i) > 0)
            .mapToObj(this::changesIn)
            .toList(),
        rows.addedExamples().stream().map(row -> shown(row, columns)).toList(),
        rows.removedExamples().stream().map(row -> shown(row, columns)).toList());
  }

  private ChangedColumn changesIn(int position) {
    String column = columns.get(position);
    return new ChangedColumn(
        column,
        rows.changedIn(position),
        rows.changedExamples(position).stream()
            .map(
                row ->
                    new ChangedCell(
                        shown(row.after(), key),
                        shown(row.before(), column),
                        shown(row.after(), column)))
            .toList());
  }

  private Map<String, @Nullable String> shown(List<@Nullable String> row, List<String> some) {
    Map<String, @Nullable String> cells = new LinkedHashMap<>();
    some.forEach(column -> cells.put(column, shown(row, column)));
    return cells;
  }

  private @Nullable String shown(List<@Nullable String> row, String column) {
    return hidden.contains(column) ? "(hidden)" : row.get(columns.indexOf(column));
  }

  private static Version emptied(Version version) {
    return new Version(version.files().with(List.of()), version.isHidden());
  }

  private static Map<String, String> typesOf(TableFiles files) {
    return Arrays.stream(files.schema().fields())
        .collect(toImmutableMap(StructField::name, field -> field.dataType().catalogString()));
  }
}
