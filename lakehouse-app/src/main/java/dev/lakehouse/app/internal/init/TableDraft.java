package dev.lakehouse.app.internal.init;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.bronze.internal.scan.DeclaredType;
import dev.lakehouse.bronze.internal.scan.ElementRecords;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.rows.Rows;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the fields of a group of files, or of the elements of an array in their records, and reads
 * all their values.
 */
public final class TableDraft {

  /** The share of rejects that a draft allows beyond those that it has seen. */
  private static final int USUAL_REJECTS_PERCENT = 5;

  private static final int DEEPEST_ARRAY = 2;
  private static final List<String> IDENTITIES =
      List.of("_?id(\\.\\$\\w+)?|uuid|_key", ".+_(id|number|no|key)", "name|code|key", ".+");

  private final FileGroup group;
  private final Optional<String> array;
  private final Map<String, Field> fields = new LinkedHashMap<>();
  private final List<DraftColumn> columns = new ArrayList<>();
  private final List<TableDraft> children = new ArrayList<>();
  private final Optional<Periods> periods;
  private final Optional<ChangeGuess> changes;
  private final List<String> doubts = new ArrayList<>();
  private final ColumnGuess cells = new ColumnGuess();
  private long records;
  private long rejects;

  /** The rejects in files that mostly fail, for which a draft makes no room. */
  private long hopeless;

  private long withoutArray;

  /** The table of a group's records, and those of the arrays in them. */
  public static List<TableDraft> of(FileGroup group) {
    try {
      return new TableDraft(group, Optional.empty(), Shape.of(group.files()), Map.of(), 0)
          .withChildren()
          .toList();
    } catch (IOException e) {
      throw LakehouseException.failed(UnreadableFile.explain(group.files().get(0).name(), e), e);
    }
  }

  /**
   * {@code owners} are the paths that say which record or element a row belongs to, with their
   * names.
   */
  private TableDraft(
      FileGroup group, Optional<String> array, Shape shape, Map<String, Field> owners, int depth)
      throws IOException {
    this.group = group;
    this.array = array;
    String prefix = array.map(path -> path + ".").orElse("");
    owners.forEach((path, owner) -> fields.put(path, owner.named(owner.name())));
    array.ifPresent(any -> fields.put(RecordColumns.INDEX, new Field("position", "int")));
    Map<String, Shape> parts = shape.columns();
    changes =
        array.isPresent()
            ? Optional.empty()
            : ChangeGuess.of(
                group, List.copyOf(Maps.filterValues(parts, part -> !part.isTable()).keySet()));
    // The elements of a row that changes would pile up in a table of their own, so they stay in the
    // row.
    boolean isKeyed = changes.filter(guess -> !guess.key().isEmpty()).isPresent();
    Map<String, Shape> tables =
        Maps.filterValues(parts, part -> part.isTable() && depth < DEEPEST_ARRAY && !isKeyed);
    parts.forEach(
        (path, part) -> {
          if (!(tables.containsKey(path)
              && part.isOnlyATable()
              && tables.size() < parts.size() + depth)) {
            fields.put(
                prefix + path,
                new Field(
                    SafeNames.of(path, "column"),
                    // Only an array can hold elements of XML that come several times.
                    part.isTable() && group.files().get(0).isXml()
                        ? Optional.of(DeclaredType.array(DeclaredType.of("string")))
                        : part.type(),
                    part.hasOnlyStrings() && group.files().get(0).isJson(),
                    new ColumnGuess()));
          }
        });
    changes.ifPresent(this::fitFieldsTo);
    periods = array.isPresent() ? Optional.empty() : Periods.among(List.copyOf(fields.keySet()));
    for (BronzeFile file : group.files()) {
      read(file);
    }
    if (fields.values().stream().anyMatch(field -> !field.guess().isEmpty())) {
      // What a trailing delimiter leaves: no name, and no value.
      fields
          .entrySet()
          .removeIf(
              field ->
                  field.getKey().matches("column_[0-9]+|#") && field.getValue().guess().isEmpty());
    }
    changes.ifPresent(guess -> doubts.addAll(guess.doubts()));
    doubtRejects();
    draftColumns();
    Map<String, Field> ownersBelow = new LinkedHashMap<>(owners);
    if (array.isPresent()) {
      ownersBelow.put(
          prefix + RecordColumns.INDEX,
          new Field(SafeNames.of(array.get(), "column") + "_position", "int"));
    } else {
      identity(Sets.difference(parts.keySet(), tables.keySet()))
          .ifPresent(
              path ->
                  ownersBelow.put(path, requireNonNull(fields.get(path)).named(ownerName(path))));
    }
    for (Map.Entry<String, Shape> table : tables.entrySet()) {
      children.add(
          new TableDraft(
              group,
              Optional.of(prefix + table.getKey()),
              table.getValue().elements(),
              ownersBelow,
              depth + 1));
    }
  }

  /** What the user should look into. */
  public List<String> doubts() {
    return doubts;
  }

  private void doubtRejects() {
    if (hopeless > 0 || 100 * rejects > USUAL_REJECTS_PERCENT * records) {
      doubts.add(
          Words.number(rejects)
              + " of the "
              + Words.count(records, array.isPresent() ? "element" : "record")
              + ofFirstFile()
              + (group.files().size() > 1 ? " and its like" : "")
              + (hopeless > 0
                  ? " cannot be read. That is most of a file, for which max_quarantined makes no room."
                  : " cannot be read, and max_quarantined allows for that.")
              + " See why with peek.");
    }
  }

  private String ofFirstFile() {
    return " of " + Words.quote(group.files().get(0).name());
  }

  FileGroup group() {
    return group;
  }

  /** An array that some records lack is optional. */
  Optional<Expansion.Explode> explode() {
    return array.map(path -> new Expansion.Explode(path, withoutArray > 0));
  }

  List<DraftColumn> columns() {
    return columns;
  }

  Optional<ChangeGuess> changes() {
    return changes;
  }

  Optional<Periods> periods() {
    return periods;
  }

  /** The columns that {@link #periods} match, as one. */
  Typing typingOfPeriods() {
    Typing typing =
        Maps.filterKeys(fields, periods.orElseThrow()::matches).values().stream()
            .flatMap(field -> field.type().stream())
            .reduce(DeclaredType::and)
            .map(type -> Typing.of(type, ""))
            .orElseGet(() -> cells.typing("value", Set.of()));
    return typing.isText() || cells.markers().isEmpty()
        ? typing
        : typing.with("null_values", List.copyOf(cells.markers()));
  }

  /** In percent, with room above the broken records that there are now. */
  long allowedRejects() {
    return Math.min(50, USUAL_REJECTS_PERCENT + 100 * (rejects - hopeless) / Math.max(1, records));
  }

  /** Leaves out the envelope that a feed does not need, and adds what its rules read. */
  private void fitFieldsTo(ChangeGuess guess) {
    if (guess.ordersItself()) {
      fields.keySet().removeIf(Debezium::isOfEnvelope);
    }
    if (guess.flat().isPresent()) {
      String operation = guess.flat().get().operation();
      fields
          .keySet()
          .removeIf(path -> operation.startsWith("payload.") && path.startsWith("schema."));
      fields.putIfAbsent(operation, new Field(SafeNames.of(operation, "column"), "string"));
    }
    if (guess.isSnapshot()) {
      fields.put(RecordColumns.FILE_DATE, new Field("export_date", "date"));
    }
  }

  private Stream<TableDraft> withChildren() {
    return Stream.concat(Stream.of(this), children.stream().flatMap(TableDraft::withChildren));
  }

  /** The likeliest name among the fields that differ from record to record, or else among all. */
  private Optional<String> identity(Set<String> paths) {
    List<String> ranked =
        IDENTITIES.stream()
            .flatMap(
                pattern ->
                    paths.stream()
                        .filter(
                            path ->
                                path.matches(pattern)
                                    || (!path.contains(".")
                                        && SafeNames.of(path, "column").matches(pattern))))
            .filter(fields::containsKey)
            .toList();
    return ranked.stream()
        .filter(
            path ->
                path.matches(IDENTITIES.get(0))
                    || requireNonNull(fields.get(path)).guess().tellsRowsApart())
        .findFirst()
        .or(() -> ranked.stream().findFirst());
  }

  /** The id of "orders" is an order_id. */
  private String ownerName(String path) {
    String name = SafeNames.of(path, "column");
    return name.matches("id|uuid|key|name|code")
        ? SafeNames.singular(group.name()) + "_" + name
        : name;
  }

  private void read(BronzeFile file) throws IOException {
    List<String> paths = List.copyOf(fields.keySet());
    List<Field> inOrder = List.copyOf(fields.values());
    List<Boolean> arePeriods =
        paths.stream().map(path -> periods.filter(run -> run.matches(path)).isPresent()).toList();
    List<WantedColumn> wanted =
        IntStream.range(0, paths.size())
            .mapToObj(i -> WantedColumn.text("c" + i, paths.get(i)))
            .toList();
    SourceScan scan =
        SourceScan.of(List.of(file), wanted, array.map(path -> new Expansion.Explode(path, false)));
    List<Notation> notations = scan.notationsIn(file);
    int problemAt = scan.columnNames().indexOf(RecordColumns.PROBLEM);
    long earlierRecords = records;
    long earlierRejects = rejects;
    try (Rows rows = scan.rows()) {
      for (List<@Nullable Object> row = rows.next(); row != null; row = rows.next()) {
        records++;
        if (row.get(problemAt) instanceof String problem) {
          boolean lacksArray = problem.endsWith(ElementRecords.ABSENT);
          withoutArray += lacksArray ? 1 : 0;
          rejects += lacksArray ? 0 : 1;
        }
        for (int i = 0; i < inOrder.size(); i++) {
          if (row.get(i) instanceof String text && !text.equals(Debezium.PLACEHOLDER)) {
            inOrder.get(i).guess().add(text, notations.get(i));
            if (arePeriods.get(i)) {
              cells.add(text, notations.get(i));
            }
          }
        }
      }
    }
    if (2 * (rejects - earlierRejects) > records - earlierRecords) {
      hopeless += rejects - earlierRejects;
    }
  }

  private void draftColumns() {
    Set<String> flags =
        fields.values().stream()
            .flatMap(field -> field.guess().usualFlags().stream())
            .collect(toImmutableSet());
    SafeNames names = new SafeNames();
    fields.forEach(
        (from, field) -> {
          boolean isKey = changes.filter(found -> found.key().contains(from)).isPresent();
          List<DraftColumn> made = field.columns(from, isKey, flags, names);
          String name = made.get(0).name();
          boolean mayBeAbsent = isAbsentSomewhere(name, from);
          made.forEach(
              column ->
                  columns.add(
                      mayBeAbsent
                          ? column.with(column.typing().with("may_be_absent", true))
                          : column));
          field
              .doubt(flags)
              .ifPresent(
                  why ->
                      doubts.add(
                          "Column " + name + ofFirstFile() + " stays text, as " + why + "."));
        });
  }

  private boolean isAbsentSomewhere(String name, String from) {
    WantedColumn required =
        new WantedColumn(name, List.of(from), false, WantedColumn.Needs.NOTHING);
    return !SourceScan.of(group.files(), List.of(required), explode().map(Expansion.class::cast))
        .bindingProblems()
        .isEmpty();
  }
}
