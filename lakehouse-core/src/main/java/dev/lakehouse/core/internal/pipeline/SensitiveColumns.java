package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.Iterables;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.SetMultimap;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The silver columns whose values stay out of reports and logs: those that are masked, identify a
 * subject or are marked {@code sensitive}, those that read the same field of the same input, and
 * those that are computed from any of them or refer to one.
 */
public final class SensitiveColumns {
  /** A star in SQL that stands for all columns, and not for a product. */
  private static final Pattern ALL_COLUMNS = Pattern.compile("[(,]\\s*\\*");

  private final SetMultimap<String, String> columnsByTable = LinkedHashMultimap.create();
  private final SetMultimap<String, Field> fieldsBySource = LinkedHashMultimap.create();
  private final Set<String> reachedSources = new HashSet<>();
  private final List<SourceSpec> sources;
  private final boolean onlyMasks;

  private SensitiveColumns(
      List<? extends Table> tables, List<SourceSpec> sources, boolean onlyMasks) {
    this.sources = sources;
    this.onlyMasks = onlyMasks;
    int before;
    do {
      before = columnsByTable.size();
      Iterables.filter(tables, SilverTable.class).forEach(this::spreadIn);
    } while (columnsByTable.size() > before);
  }

  public static SensitiveColumns of(List<? extends Table> tables, List<SourceSpec> sources) {
    return new SensitiveColumns(tables, sources, /* onlyMasks= */ false);
  }

  /** Only the masked columns, and those that would hold their clear values. */
  public static SensitiveColumns ofMasks(List<? extends Table> tables, List<SourceSpec> sources) {
    return new SensitiveColumns(tables, sources, /* onlyMasks= */ true);
  }

  public boolean isEmpty() {
    return columnsByTable.isEmpty();
  }

  public boolean contains(String table, String column) {
    return columnsByTable.get(table).stream().anyMatch(column::equalsIgnoreCase);
  }

  public boolean comeFrom(String source) {
    return reachedSources.contains(source);
  }

  /** Whether a column's fill values, or the groups that they are for, would give values away. */
  public boolean coverFillsOf(SilverTable table, String name) {
    return contains(table.name(), name)
        || table
            .contract()
            .named(name)
            .flatMap(column -> column.impute().stream())
            .flatMap(impute -> impute.by().stream())
            .anyMatch(group -> contains(table.name(), group));
  }

  /** Whether a piece of a contract's SQL may use one. It goes by words, so it errs towards yes. */
  public boolean areUsedBy(String table, String sql) {
    Set<String> columns = columnsByTable.get(table);
    return !columns.isEmpty()
        && (ALL_COLUMNS.matcher(sql).find()
            || columns.stream().anyMatch(column -> mentions(sql, column)));
  }

  /** Whether SQL has a column's name as a word. */
  public static boolean mentions(String sql, String column) {
    String word = Pattern.quote(column.replace("`", "``"));
    return Pattern.compile("(?iu)(?<!\\w)" + word + "(?!\\w)").matcher(sql).find();
  }

  /** Whether a column is one by its own keys. Empty if they leave that open. */
  private Optional<Boolean> said(ColumnRule column) {
    if (column.mask().isPresent()) {
      return Optional.of(true);
    }
    return onlyMasks
        ? column.sensitive().filter(is -> !is)
        : column.sensitive().or(() -> column.identifies().map(any -> true));
  }

  private void spreadIn(SilverTable table) {
    for (ColumnRule column : table.contract().columns()) {
      if (said(column).orElseGet(() -> inherits(table, column))) {
        columnsByTable.put(table.name(), column.name());
        if (table.contract().changes().history().isPresent()) {
          columnsByTable.put(table.history(), column.name());
          if (table.contract().order().stream()
              .limit(1)
              .anyMatch(column.name()::equalsIgnoreCase)) {
            columnsByTable.putAll(
                table.history(), List.of(ChangeRules.VALID_FROM, ChangeRules.VALID_TO));
          }
        }
        // Hiding a copy of the whole record says nothing about each of its fields.
        List<Field> fields =
            Field.of(column, table.contract().expansion()).stream()
                .filter(field -> !(field instanceof Field.Whole))
                .toList();
        // A column that reads all of "user" for its "user.email" does not make "user.city"
        // sensitive.
        boolean isOrigin = said(column).isPresent() || refersToOne(column);
        reachedSources.addAll(table.sources());
        if (isOrigin) {
          table.sources().forEach(source -> mark(source, fields));
        }
      }
    }
  }

  private void mark(String name, List<Field> fields) {
    fieldsBySource.putAll(name, fields);
    for (SourceSpec own : Iterables.filter(sources, source -> source.name().equals(name))) {
      for (SourceSpec other : sources) {
        SourceOverlap overlap = SourceOverlap.of(own, other);
        if (overlap != SourceOverlap.NONE) {
          reachedSources.add(other.name());
          fieldsBySource.putAll(
              other.name(),
              overlap == SourceOverlap.SAME_FIELDS ? fields : List.of(new Field.Whole()));
        }
      }
    }
  }

  private boolean inherits(SilverTable table, ColumnRule column) {
    return Stream.concat(column.sql().stream(), column.backfill().stream())
            .anyMatch(sql -> areUsedBy(table.name(), sql))
        || refersToOne(column)
        || Field.of(column, table.contract().expansion()).stream()
            .anyMatch(
                field -> table.sources().stream().anyMatch(source -> isSensitive(source, field)));
  }

  private boolean refersToOne(ColumnRule column) {
    return column
        .limits()
        .references()
        .filter(parent -> contains(parent.table(), parent.column()))
        .isPresent();
  }

  private boolean isSensitive(String source, Field field) {
    return field instanceof Field.Whole
        ? comeFrom(source)
        : fieldsBySource.get(source).stream().anyMatch(field::overlaps);
  }
}
