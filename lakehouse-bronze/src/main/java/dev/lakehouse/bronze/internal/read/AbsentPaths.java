package dev.lakehouse.bronze.internal.read;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Multimaps;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Notices the JSON, Parquet and ORC files in which a column's path leads nowhere. A renamed field
 * would otherwise be null in silence.
 */
final class AbsentPaths {
  private final List<WantedColumn> columns;
  private final List<BronzeFile> all;
  private final boolean explodes;
  private final ListMultimap<Shape, BronzeFile> fresh;
  private final Map<String, String> comparables = new HashMap<>();

  /** The names that a file's records have, at any depth. */
  private record Shape(List<String> header, @Nullable List<String> nested) {
    static Shape of(BronzeFile file) {
      return new Shape(file.columns(), file.outline().paths());
    }

    Stream<String> paths() {
      return Stream.concat(header.stream(), nested == null ? Stream.empty() : nested.stream());
    }
  }

  /** {@code fresh} are those of {@code all} that are to be read. */
  AbsentPaths(
      List<WantedColumn> columns, List<BronzeFile> all, List<BronzeFile> fresh, boolean explodes) {
    this.explodes = explodes;
    this.columns = columns;
    this.all = all;
    this.fresh =
        Multimaps.index(
            Iterables.filter(fresh, file -> file.hasPaths() && hasRows(file)), Shape::of);
  }

  /** Debezium's truncates have an envelope and nothing else. */
  private static boolean hasRows(BronzeFile file) {
    return file.records() > 0
        && !(file.schema().dialect().debezium()
            && file.header().stream().allMatch(Debezium::isOfEnvelope));
  }

  /**
   * A sentence if some of the fresh files lack the column. The keys of a sensitive file are not
   * quoted: they may be values.
   */
  Optional<String> warning(WantedColumn column, boolean isSensitive) {
    // Where the array itself is absent, that is what a warning should say.
    List<BronzeFile> lacking =
        lacking(column).stream()
            .filter(
                file ->
                    !explodes
                        || !column.from().get(0).contains(".")
                        || has(Shape.of(file), column.from().get(0).replaceFirst("\\..*", "")))
            .toList();
    if (lacking.isEmpty()) {
      return Optional.empty();
    }
    String wanted = column.from().get(0);
    List<String> others = isSensitive ? List.of() : successors(column, Shape.of(lacking.get(0)));
    return Optional.of(
        subject(lacking)
            + " no "
            + column.from().stream().map(Words::quote).collect(joining(" or "))
            + ", so "
            + quote(column.name())
            + " is null there. "
            + (others.isEmpty() ? "" : "No column reads " + Words.some(others) + ". ")
            + "If it has a new name, list both, as in from: ["
            + Words.printable(wanted)
            + ", "
            + (others.size() == 1 ? Words.printable(others.get(0)) : "NEW_NAME")
            + "]. If it is optional, set may_be_absent: true.");
  }

  /** A sentence if some of the fresh files lack the array altogether. */
  Optional<String> warning(Expansion.Explode explode, boolean isSensitive) {
    WantedColumn array = WantedColumn.text(explode.path(), explode.path());
    List<BronzeFile> lacking = lacking(array);
    if (lacking.isEmpty()) {
      return Optional.empty();
    }
    List<String> others = isSensitive ? List.of() : successors(array, Shape.of(lacking.get(0)));
    return Optional.of(
        subject(lacking)
            + " no "
            + quote(explode.path())
            + " to explode, so each record there is "
            + (explode.mayBeAbsent() ? "filtered." : "quarantined.")
            + (others.isEmpty() ? "" : " No column reads " + Words.some(others) + "."));
  }

  private List<BronzeFile> lacking(WantedColumn column) {
    return fresh.keySet().stream()
        .filter(shape -> lacks(shape, column))
        .flatMap(shape -> fresh.get(shape).stream())
        .toList();
  }

  private static String subject(List<BronzeFile> files) {
    List<String> names = Lists.transform(files, BronzeFile::name);
    return names.size() == 1
        ? "File " + quote(names.get(0)) + " has"
        : Words.count(names.size(), "file") + " (" + Words.some(names) + ") have";
  }

  /** A parent that is always null, as in a file of deletes, says nothing about its fields. */
  private boolean lacks(Shape shape, WantedColumn column) {
    return column.from().stream().noneMatch(path -> has(shape, path))
        && column.from().stream().anyMatch(path -> !beside(shape, path).isEmpty());
  }

  private boolean has(Shape shape, String path) {
    return shape.paths().map(this::comparable).anyMatch(comparable(path)::equals);
  }

  /**
   * What the records have in the place of a path: the fields of the innermost object on its way.
   */
  private List<String> beside(Shape shape, String path) {
    for (int dot = path.lastIndexOf('.'); dot > 0; dot = path.lastIndexOf('.', dot - 1)) {
      if (has(shape, path.substring(0, dot))) {
        String parent = comparable(path.substring(0, dot)) + ".";
        return shape.paths().filter(other -> comparable(other).startsWith(parent)).toList();
      }
    }
    return shape.paths().toList();
  }

  /**
   * The fields that may have taken a column's place: those that nothing reads and, if there are
   * such, that came when it went.
   */
  private List<String> successors(WantedColumn column, Shape shape) {
    String wanted = column.from().get(0);
    List<String> unread =
        beside(shape, wanted).stream()
            .filter(path -> !Debezium.isOfEnvelope(path))
            .filter(
                path ->
                    columns.stream()
                        .flatMap(other -> other.from().stream())
                        .noneMatch(
                            read -> (comparable(read) + ".").startsWith(comparable(path) + ".")))
            .toList();
    Optional<Shape> earlier =
        Lists.reverse(all).stream()
            .map(Shape::of)
            .distinct()
            .filter(other -> column.from().stream().anyMatch(path -> has(other, path)))
            .findFirst();
    List<String> added =
        unread.stream().filter(path -> earlier.isPresent() && !has(earlier.get(), path)).toList();
    String position =
        Splitter.on('.')
            .splitToStream(wanted)
            .filter(step -> step.matches("[0-9]+"))
            .findFirst()
            .orElse("0");
    return (added.isEmpty() ? unread : added)
        .stream()
            .map(path -> path.replace(FileSchema.ANY_POSITION, explodes ? "" : "." + position))
            .distinct()
            .toList();
  }

  private String comparable(String path) {
    return comparables.computeIfAbsent(
        path,
        any ->
            Names.loose(
                FileSchema.withoutPositions(path)
                    .replace(FileSchema.ANY_POSITION, explodes ? "" : FileSchema.ANY_POSITION)));
  }
}
