package dev.lakehouse.app.internal.diffing;

import static com.google.common.collect.ImmutableMap.toImmutableMap;

import com.google.common.collect.Sets;
import dev.lakehouse.app.result.TableDiff;
import dev.lakehouse.app.result.TableDiff.ColumnChange;
import dev.lakehouse.app.result.TableDiff.Presence;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;

/** Compares two versions of a table, in the columns that both have. */
final class TableComparison {
  private TableComparison() {}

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
    List<Integer> found =
        key.stream()
            .flatMap(part -> columns.stream().filter(part::equalsIgnoreCase))
            .map(columns::indexOf)
            .toList();
    List<Integer> usable = found.size() == key.size() ? found : List.of();
    Presence presence =
        earlier.isEmpty() ? Presence.NEW : later.isEmpty() ? Presence.DROPPED : Presence.BOTH;
    return new RowComparison(columns, usable, sessions, RowComparison.USUAL_IN_MEMORY)
        .of(before.files(), after.files())
        .describe(name, presence, schema, before.isHidden().or(after.isHidden()));
  }

  static TableDiff ofKept(String name) {
    return new RowDiff(List.of(), new int[0]).describe(name, Presence.BOTH, List.of(), any -> true);
  }

  private static Version emptied(Version version) {
    return new Version(version.files().with(List.of()), version.isHidden());
  }

  private static Map<String, String> typesOf(TableFiles files) {
    return Arrays.stream(files.schema().fields())
        .collect(toImmutableMap(StructField::name, field -> field.dataType().catalogString()));
  }
}
