package dev.lakehouse.bronze.internal.read;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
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
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Notices how the paths of fresh JSON, Parquet and ORC files differ from those that a table reads.
 * A renamed field would otherwise be null in silence, and a new one unread.
 */
final class PathDrift {
  private final List<WantedColumn> columns;
  private final List<BronzeFile> all;
  private final boolean explodes;
  private final boolean isSensitive;
  private final List<BronzeFile> fresh;
  private final ListMultimap<Shape, BronzeFile> byShape;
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

  /**
   * {@code fresh} are those files of the scan that are to be read. The keys of a sensitive file are
   * not quoted: they may be values.
   */
  PathDrift(SourceScan scan, List<BronzeFile> fresh, boolean isSensitive) {
    this.fresh = fresh;
    this.isSensitive = isSensitive;
    explodes = scan.expansion() instanceof Expansion.Explode;
    columns = scan.columns();
    all = scan.files();
    byShape =
        Multimaps.index(
            Iterables.filter(fresh, file -> file.hasPaths() && hasRows(file)), Shape::of);
  }

  /** Debezium's truncates have an envelope and nothing else. */
  private static boolean hasRows(BronzeFile file) {
    return file.records() > 0
        && !(file.schema().dialect().debezium()
            && file.header().stream().allMatch(Debezium::isOfEnvelope));
  }

  /** A sentence if some of the fresh files lack the column. */
  Optional<String> warning(WantedColumn column) {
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
  Optional<String> warning(Expansion.Explode explode) {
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

  /**
   * A sentence about the keys that the fresh files add to an object which a table reads field by
   * field. The landing reports new top-level keys, but cannot tell such an object from a map. The
   * first file has no new key.
   */
  Optional<String> newKeys() {
    if (fresh.isEmpty()
        || columns.stream()
            .flatMap(column -> column.from().stream())
            .noneMatch(path -> path.contains("."))) {
      return Optional.empty();
    }
    Set<String> names = fresh.stream().map(BronzeFile::name).collect(toImmutableSet());
    Iterable<BronzeFile> earlier = Iterables.filter(all, file -> !names.contains(file.name()));
    Set<List<String>> shapes = new HashSet<>();
    Set<String> known = new HashSet<>();
    Map<String, String> fileOfKey = new LinkedHashMap<>();
    for (BronzeFile file : Iterables.concat(earlier, fresh)) {
      List<String> paths = file.outline().paths();
      if (paths != null && shapes.add(paths)) {
        boolean mayAdd = shapes.size() > 1 && names.contains(file.name());
        for (String path : Lists.transform(paths, PathDrift::plain)) {
          if (known.add(Names.loose(path)) && mayAdd && isBesideAColumn(path, file)) {
            fileOfKey.put(path, file.name());
          }
        }
      }
    }
    return fileOfKey.values().stream()
        .findFirst()
        .map(
            first ->
                "From file "
                    + Words.quote(first)
                    + " on, records have "
                    + Words.count(fileOfKey.size(), "new nested key")
                    + " that the table does not read"
                    + (isSensitive ? "" : ": " + Words.some(List.copyOf(fileOfKey.keySet())))
                    + ". Bronze keeps every key, and a column reads one with \"from\".");
  }

  private boolean isBesideAColumn(String key, BronzeFile file) {
    List<String> read =
        columns.stream()
            .flatMap(column -> (file.isXml() ? column.inXml() : column).from().stream())
            .map(path -> Names.loose(plain(path)) + ".")
            .toList();
    String path = Names.loose(key);
    String parent = path.substring(0, path.lastIndexOf('.') + 1);
    return !parent.isEmpty()
        && !Debezium.isOfEnvelope(key)
        && read.stream().anyMatch(other -> other.startsWith(parent))
        && read.stream().noneMatch(other -> other.startsWith(path + ".") || path.startsWith(other));
  }

  private static String plain(String path) {
    return FileSchema.withoutPositions(path).replace(FileSchema.ANY_POSITION, "");
  }

  private List<BronzeFile> lacking(WantedColumn column) {
    return byShape.keySet().stream()
        .filter(shape -> lacks(shape, column))
        .flatMap(shape -> byShape.get(shape).stream())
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
