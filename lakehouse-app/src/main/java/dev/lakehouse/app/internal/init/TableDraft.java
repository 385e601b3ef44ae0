package dev.lakehouse.app.internal.init;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.bronze.internal.format.ElementRecords;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.RecordCursor;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/**
 * Finds the fields of a group of files, or of the elements of an array in their records, and reads
 * all their values.
 */
public final class TableDraft {

  /** The share of rejects that a draft allows beyond those that it has seen. */
  private static final int USUAL_REJECTS_PERCENT = 5;

  private static final int DEEPEST_ARRAY = 2;
  private static final DeclaredType INT = DeclaredType.of("int");
  private static final List<String> IDENTITIES =
      List.of("_?id(\\.\\$\\w+)?|uuid|_key", ".+_(id|number|no|key)", "name|code|key", ".+");

  private final FileGroup group;
  private final Optional<String> array;
  private final Map<String, DraftField> fields = new LinkedHashMap<>();
  private final List<DraftColumn> columns = new ArrayList<>();

  /** This table, and then those of its arrays. */
  private final List<TableDraft> family = Lists.newArrayList(this);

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
      return new TableDraft(group, Optional.empty(), Shape.of(group.files()), Map.of(), 0).family;
    } catch (IOException e) {
      throw LakehouseException.failed(UnreadableFile.explain(group.files().get(0).name(), e), e);
    }
  }

  /**
   * {@code owners} are the paths that say which record or element a row belongs to, with their
   * names.
   */
  private TableDraft(
      FileGroup group,
      Optional<String> array,
      Shape shape,
      Map<String, DraftField> owners,
      int depth)
      throws IOException {
    this.group = group;
    this.array = array;
    String prefix = array.map(path -> path + ".").orElse("");
    owners.forEach((path, owner) -> fields.put(path, owner.named(owner.name())));
    array.ifPresent(any -> fields.put(RecordColumns.INDEX, new DraftField("position", INT)));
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
    BronzeFile first = group.files().get(0);
    boolean hasOtherColumns = tables.size() < parts.size() + depth;
    parts.forEach(
        (path, part) -> {
          // Only an array can hold elements of XML that come several times.
          Optional<DeclaredType> type =
              part.isTable() && first.isXml()
                  ? Optional.of(DeclaredType.array(DeclaredType.TEXT))
                  : part.type();
          boolean isString = part.hasOnlyStrings() && first.isJson();
          if (!(tables.containsKey(path) && part.isOnlyATable() && hasOtherColumns)) {
            fields.put(
                prefix + path,
                new DraftField(SafeNames.of(path, "column"), type, isString, new ColumnGuess()));
          }
        });
    changes.ifPresent(this::fitFieldsTo);
    periods = array.isPresent() ? Optional.empty() : Periods.among(List.copyOf(fields.keySet()));
    for (BronzeFile file : group.files()) {
      read(file);
    }
    Map<String, DraftField> empty = Maps.filterValues(fields, field -> field.guess().isEmpty());
    if (empty.size() < fields.size()) {
      // What a trailing delimiter leaves: no name, and no value.
      fields.keySet().removeIf(path -> path.matches("column_[0-9]+|#") && empty.containsKey(path));
    }
    changes.ifPresent(guess -> doubts.addAll(guess.doubts()));
    doubtRejects();
    draftColumns();
    Map<String, DraftField> ownersBelow = new LinkedHashMap<>(owners);
    if (array.isPresent()) {
      ownersBelow.put(
          prefix + RecordColumns.INDEX,
          new DraftField(SafeNames.of(array.get(), "column") + "_position", INT));
    } else {
      identity(Sets.difference(parts.keySet(), tables.keySet()))
          .ifPresent(
              path ->
                  ownersBelow.put(path, requireNonNull(fields.get(path)).named(ownerName(path))));
    }
    for (Map.Entry<String, Shape> table : tables.entrySet()) {
      Optional<String> path = Optional.of(prefix + table.getKey());
      family.addAll(
          new TableDraft(group, path, table.getValue().elements(), ownersBelow, depth + 1).family);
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
    return Maps.filterKeys(fields, periods.orElseThrow()::matches).values().stream()
        .flatMap(field -> field.type().stream())
        .reduce(DeclaredType::and)
        .map(type -> Typing.of(type, ""))
        .orElseGet(() -> cells.typing("value", /* isString= */ false, Set.of()));
  }

  /**
   * Returns its limits from {@code max_quarantined} on, with room above the broken records that
   * there are now.
   */
  String gate() {
    long allowed = USUAL_REJECTS_PERCENT + 100 * (rejects - hopeless) / Math.max(1, records);
    OptionalLong drop = changes.map(ChangeGuess::maxDrop).orElse(OptionalLong.empty());
    return Math.min(50, allowed)
        + (drop.isPresent() ? "%, max_drop: " + drop.getAsLong() : "")
        + "%";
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
      fields.putIfAbsent(
          operation, new DraftField(SafeNames.of(operation, "column"), DeclaredType.TEXT));
    }
    if (guess.isSnapshot()) {
      fields.put(RecordColumns.FILE_DATE, new DraftField("export_date", DeclaredType.of("date")));
    }
  }

  /** The likeliest name among the fields that differ from record to record, or else among all. */
  private Optional<String> identity(Set<String> paths) {
    List<String> ranked = new ArrayList<>();
    for (String pattern : IDENTITIES) {
      for (String path : Sets.intersection(paths, fields.keySet())) {
        if (path.matches(pattern)
            || (!path.contains(".") && SafeNames.of(path, "column").matches(pattern))) {
          ranked.add(path);
        }
      }
    }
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
    List<WantedColumn> wanted = new ArrayList<>();
    fields.keySet().forEach(path -> wanted.add(WantedColumn.text("c" + wanted.size(), path)));
    List<DraftField> inOrder = List.copyOf(fields.values());
    List<Boolean> arePeriods =
        fields.keySet().stream()
            .map(path -> periods.filter(run -> run.matches(path)).isPresent())
            .toList();
    Optional<Expansion> elements = array.map(path -> new Expansion.Explode(path, false));
    long earlierRecords = records;
    long earlierRejects = rejects;
    try (RecordCursor rows = SourceScan.of(List.of(file), wanted, elements).cursor()) {
      while (rows.next()) {
        records++;
        String problem = rows.record().problem();
        if (problem != null && problem.endsWith(ElementRecords.ABSENT)) {
          withoutArray++;
        } else if (problem != null) {
          rejects++;
        }
        for (int i = 0; i < inOrder.size(); i++) {
          String text = rows.value(i);
          if (text != null && !text.equals(Debezium.PLACEHOLDER)) {
            inOrder.get(i).guess().add(text, rows.notation(i));
            if (arePeriods.get(i)) {
              cells.add(text, rows.notation(i));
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
              column -> columns.add(mayBeAbsent ? column.with("may_be_absent", true) : column));
          if (field.type().isEmpty() && made.get(0).typing().isText()) {
            String subject = "Column " + name + ofFirstFile() + " stays text, as ";
            field.guess().doubt(field.name()).ifPresent(why -> doubts.add(subject + why + "."));
          }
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
