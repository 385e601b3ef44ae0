package dev.lakehouse.app.internal.init;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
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
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Finds the fields of a group of files, or of the elements of an array in their records, and reads
 * all their values.
 */
final class TableDraft {
  /** The share of rejects that a draft allows beyond those that it has seen. */
  private static final int USUAL_REJECTS_PERCENT = 5;

  private static final int DEEPEST_ARRAY = 2;
  private static final ColumnGuess POSITION =
      new ColumnGuess("position", Optional.of(DeclaredType.of("int")), false);

  private static final List<String> IDENTITIES =
      List.of("_?id(\\.\\$\\w+)?|uuid|_key", ".+_(id|number|no|key)", "name|code|key", ".+");

  final ContractDraft contract = new ContractDraft();

  /** The tables of the arrays in its rows, however deep, by their paths. */
  final Map<String, TableDraft> arrays = new LinkedHashMap<>();

  /** What the user should look into, also in the tables of its arrays. */
  final List<String> doubts = new ArrayList<>();

  private final FileGroup group;
  private final Optional<String> array;
  private final Map<String, ColumnGuess> fields = new LinkedHashMap<>();

  private final Optional<Periods> periods;
  private final ColumnGuess cells = new ColumnGuess("value", Optional.empty(), false);
  private long records;
  private long rejects;

  /** The rejects in files that mostly fail, for which a draft makes no room. */
  private long hopeless;

  private boolean mayLackArray;

  static TableDraft of(FileGroup group) {
    try {
      return new TableDraft(group, Optional.empty(), Shape.of(group.files()), Map.of(), 0);
    } catch (IOException e) {
      throw LakehouseException.failed(UnreadableFile.explain(group.files().get(0).name(), e), e);
    }
  }

  /** Returns a scan of some paths in each record, or in each element of an array. */
  static SourceScan scan(List<BronzeFile> files, Collection<String> paths, Optional<String> array) {
    List<WantedColumn> wanted = new ArrayList<>();
    paths.forEach(path -> wanted.add(WantedColumn.text("c" + wanted.size(), path)));
    return SourceScan.of(files, wanted, array.map(path -> new Expansion.Explode(path, false)));
  }

  /** {@code owners} are the paths that say which record or element a row belongs to. */
  private TableDraft(
      FileGroup group,
      Optional<String> array,
      Shape shape,
      Map<String, ColumnGuess> owners,
      int depth)
      throws IOException {
    this.group = group;
    this.array = array;
    String prefix = array.map(path -> path + ".").orElse("");
    owners.forEach((path, owner) -> fields.put(path, owner.named(owner.name)));
    array.ifPresent(any -> fields.put(RecordColumns.INDEX, POSITION.named("position")));
    Map<String, Shape> parts = shape.columns();
    List<String> plain = List.copyOf(Maps.filterValues(parts, part -> !part.isTable()).keySet());
    ChangeGuess changes = depth > 0 ? new ChangeGuess() : ChangeGuess.of(group, plain);
    // The elements of a row that changes would pile up in a table of their own, so they stay in the
    // row.
    boolean explodes = depth < DEEPEST_ARRAY && changes.key.isEmpty();
    Map<String, Shape> tables = Maps.filterValues(parts, part -> explodes && part.isTable());
    boolean hasOtherColumns = tables.size() < parts.size() + depth;
    parts.forEach(
        (path, part) -> {
          if (!(tables.containsKey(path) && part.isOnlyATable() && hasOtherColumns)) {
            fields.put(prefix + path, fieldOf(path, part));
          }
        });
    fields.keySet().removeIf(changes::omits);
    periods = depth > 0 ? Optional.empty() : Periods.among(List.copyOf(fields.keySet()));
    for (BronzeFile file : group.files()) {
      read(file);
    }
    if (!fields.values().stream().allMatch(ColumnGuess::isEmpty)) {
      // What a trailing delimiter leaves: no name, and no value.
      fields
          .entrySet()
          .removeIf(
              field -> field.getKey().matches("column_[0-9]+|#") && field.getValue().isEmpty());
    }
    doubts.addAll(changes.doubts);
    addGate();
    addColumns(changes.key);
    if (!changes.key.isEmpty()) {
      contract.rules.add(contract.keyOf(changes.key) + "  # a guess");
      changes.addRules(contract);
    }
    Map<String, ColumnGuess> ownersBelow = new LinkedHashMap<>(owners);
    if (array.isPresent()) {
      String name = SafeNames.of(array.get()) + "_position";
      ownersBelow.put(prefix + RecordColumns.INDEX, POSITION.named(name));
    } else {
      ownersBelow.putAll(identity(Maps.filterKeys(fields, path -> !tables.containsKey(path))));
    }
    for (Map.Entry<String, Shape> table : tables.entrySet()) {
      Optional<String> path = Optional.of(prefix + table.getKey());
      TableDraft below =
          new TableDraft(group, path, table.getValue().elements(), ownersBelow, depth + 1);
      arrays.put(path.get(), below);
      arrays.putAll(below.arrays);
      doubts.addAll(below.doubts);
    }
  }

  /**
   * Returns the line that makes a row of each element. An array that some records lack is optional.
   */
  String explode() {
    String path = YamlText.value(array.orElseThrow());
    return "explode: " + (mayLackArray ? "{ path: " + path + ", may_be_absent: true }" : path);
  }

  /** Returns a table with a row for each cell in a run of years or months, as a comment. */
  String unpivoted(String name) {
    if (periods.isEmpty()) {
      return "";
    }
    Periods run = periods.get();
    Typing typing =
        Maps.filterKeys(fields, run::matches).values().stream()
            .flatMap(field -> field.declared.stream())
            .reduce(DeclaredType::and)
            .map(type -> Typing.of(type, ""))
            .orElseGet(() -> cells.typing(Set.of()));
    ContractDraft table = contract.without(run::matches);
    Map<String, String> keys = new LinkedHashMap<>(Map.of("columns", run.pattern()));
    Typing ofName = run.pattern().equals("\\d{4}") ? Typing.of("int") : Typing.TEXT;
    keys.put("name", table.add(run.noun(), ofName));
    keys.put("value", table.add("value", typing));
    String head = "from: raw_" + name + "\nunpivot: " + YamlText.value(keys) + "\nexact: true\n";
    String hint =
        "To have a row for each " + run.noun() + " in place of a column, use this table:\n";
    String yaml = hint + YamlText.block(name + "_long", head + table.columnsYaml());
    return yaml.lines().map(line -> "# " + line + "\n").collect(joining());
  }

  private ColumnGuess fieldOf(String path, Shape part) {
    BronzeFile first = group.files().get(0);
    // Only an array can hold elements of XML that come several times.
    Optional<DeclaredType> type =
        part.isTable() && first.isXml()
            ? Optional.of(DeclaredType.array(DeclaredType.TEXT))
            : part.type();
    return new ColumnGuess(SafeNames.of(path), type, part.hasOnlyStrings() && first.isJson());
  }

  /**
   * Returns the field that tells which record an element belongs to: the likeliest name among those
   * that differ from record to record, or else among all. The id of "orders" is an order_id.
   */
  private Map<String, ColumnGuess> identity(Map<String, ColumnGuess> plain) {
    List<Map.Entry<String, ColumnGuess>> ranked = new ArrayList<>();
    for (String pattern : IDENTITIES) {
      Predicate<String> isNamed =
          path ->
              path.matches(pattern) || (!path.contains(".") && SafeNames.of(path).matches(pattern));
      ranked.addAll(Maps.filterKeys(plain, isNamed::test).entrySet());
    }
    if (ranked.isEmpty()) {
      return Map.of();
    }
    ranked.sort(
        comparing(
            field ->
                !field.getKey().matches(IDENTITIES.get(0)) && !field.getValue().tellsRowsApart()));
    ColumnGuess own = ranked.get(0).getValue();
    String of =
        own.name.matches("id|uuid|key|name|code") ? SafeNames.singular(group.name()) + "_" : "";
    return Map.of(ranked.get(0).getKey(), own.named(of + own.name));
  }

  private void read(BronzeFile file) throws IOException {
    List<ColumnGuess> guesses = List.copyOf(fields.values());
    List<Boolean> arePeriods = fields.keySet().stream().map(this::isPeriod).toList();
    long read = 0;
    long broken = 0;
    try (RecordCursor rows = scan(List.of(file), fields.keySet(), array).cursor()) {
      for (; rows.next(); read++) {
        String problem = rows.record().problem();
        boolean lacksArray = problem != null && problem.endsWith(ElementRecords.ABSENT);
        mayLackArray |= lacksArray;
        broken += problem == null || lacksArray ? 0 : 1;
        for (int i = 0; i < guesses.size(); i++) {
          String text = rows.value(i);
          if (text != null && !text.equals(Debezium.PLACEHOLDER)) {
            guesses.get(i).add(text, rows.notation(i));
            if (arePeriods.get(i)) {
              cells.add(text, rows.notation(i));
            }
          }
        }
      }
    }
    records += read;
    rejects += broken;
    hopeless += 2 * broken > read ? broken : 0;
  }

  private boolean isPeriod(String path) {
    return periods.filter(run -> run.matches(path)).isPresent();
  }

  /** Leaves room above the broken records that there are now. */
  private void addGate() {
    long allowed = USUAL_REJECTS_PERCENT + 100 * (rejects - hopeless) / Math.max(1, records);
    contract.gates.set(0, "max_quarantined: " + Math.min(50, allowed) + "%");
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

  private void addColumns(List<String> key) {
    Set<String> flags = new HashSet<>();
    fields.values().forEach(guess -> flags.addAll(guess.usualFlags()));
    for (Map.Entry<String, ColumnGuess> field : fields.entrySet()) {
      String from = field.getKey();
      ColumnGuess guess = field.getValue();
      Typing typing = guess.typing(flags);
      if (guess.declared.isPresent()) {
        contract.add(guess.name, from, guess.declared.get(), key.contains(from));
      } else if (typing.isText()) {
        String subject = "Column " + contract.add(guess.name, from, typing) + ofFirstFile();
        guess.doubt().ifPresent(why -> doubts.add(subject + " stays text, as " + why + "."));
      } else {
        contract.add(guess.name, from, typing, guess.hasNanos, guess.amounts.currencies.size() > 1);
      }
    }
    contract.categories.addAll(Maps.filterValues(fields, ColumnGuess::isCategory).keySet());
    contract.retype(this::isAbsentSomewhere, typing -> typing.with("may_be_absent", true));
  }

  private boolean isAbsentSomewhere(String from) {
    WantedColumn required = WantedColumn.text("c", from).withMayBeAbsent(false);
    Optional<Expansion> elements = array.map(path -> new Expansion.Explode(path, mayLackArray));
    return !SourceScan.of(group.files(), List.of(required), elements).bindingProblems().isEmpty();
  }

  private String ofFirstFile() {
    return " of " + Words.quote(group.files().get(0).name());
  }
}
