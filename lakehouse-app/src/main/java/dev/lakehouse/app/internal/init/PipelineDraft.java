package dev.lakehouse.app.internal.init;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.app.internal.init.YamlText.block;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.read.DeclaredTypes;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** The text of a pipeline file. */
public final class PipelineDraft {
  private static final int MOST_AVERAGES = 3;

  /** Names that Spark reads as something other than a column or a table, unless they are quoted. */
  private static final Pattern RESERVED =
      Pattern.compile(
          "all|and|anti|any|array|as|case|cast|cross|current_.*|distinct|else|end|except|exists|false|from|full|group|having|in|inner|intersect|interval|is|join|"
              + "lateral|left|limit|minus|natural|not|null|on|or|order|right|select|semi|session_user|stream|table|then|true|union|user|using|values|when|where|with");

  private final Path folder;

  private final Map<String, Object> settings;
  private final SafeNames names = new SafeNames();
  private final StringBuilder bronze = new StringBuilder();
  private final StringBuilder silver = new StringBuilder();
  private final StringBuilder gold = new StringBuilder();

  /**
   * Starts a draft.
   *
   * @param folder where the file will be
   * @param settings keys for every source
   */
  public PipelineDraft(Path folder, Map<String, Object> settings) {
    this.folder = folder;

    this.settings = settings;
  }

  public String yaml(List<TableDraft> tables) {
    String parent = "";
    for (TableDraft table : tables) {
      // The tables of a record's arrays follow its own.
      String wanted =
          table.explode().isPresent()
              ? parent + "_" + table.explode().get().path()
              : table.group().name();
      String name = names.takeTable(wanted);
      if (table.explode().isEmpty()) {
        parent = name;
        addSource(name, table.group());
      }
      addContract(name, parent, table);
      table.periods().ifPresent(periods -> suggestUnpivot(name, table, periods));
      addSummary(name, table.columns());
    }
    return text(tables.get(0).group().name());
  }

  /** For the folders of Delta tables, which are read by their logs. */
  public String yamlOfDelta(List<Path> tables) {
    for (Path table : tables) {
      String name = names.takeTable(String.valueOf(table.getFileName()));
      List<DraftColumn> columns = DraftField.declared(DeclaredTypes.ofDelta(table), List.of());
      bronze.append(block("raw_" + name, "delta: " + relative(table)));
      silver.append(contract(name, name, DraftColumn.yaml(columns, columns), "0%"));
      addSummary(name, columns);
    }
    return text(String.valueOf(tables.get(0).getFileName()));
  }

  private String text(String name) {
    return """
        pipeline: %s

        # Byte-exact copies of the input. "files" also takes a folder or a glob, which picks up new files.
        %s
        # Typed rows. Those that fail go to <table>_quarantine, with file, line and reason.
        # Add rules such as required, min, max and one_of to a column, and key to a table.
        %s
        # Spark SQL over the tables above.
        %s"""
        .formatted(
            SafeNames.of(name, "data"),
            block("bronze", bronze),
            block("silver", silver),
            block("gold", gold));
  }

  /** Returns a silver table. {@code gate} is its share of rejects, and any limits after that. */
  static String contract(String name, String source, String keys, String gate) {
    String exact = "exact: true  # a later value that its type would change is quarantined\n";
    String expect = "expect: { max_quarantined: " + gate + " }";
    return block(name, "from: raw_" + source + "\n" + keys + exact + expect);
  }

  private void addSource(String name, FileGroup group) {
    StringBuilder lines = new StringBuilder("files:");
    String before = group.paths().size() == 1 ? " " : "\n  - ";
    group.paths().forEach(path -> lines.append(before).append(relative(path)));
    Map<String, Object> keys = new LinkedHashMap<>(settings);
    keys.putAll(group.keys());
    keys.forEach((key, value) -> lines.append("\n" + key + ": " + YamlText.value(value)));
    if (group.keys().containsKey("records")) {
      lines.append("  # what the documents hold beside this is not read");
    }
    bronze.append(block("raw_" + name, lines));
  }

  /** Relative where the two could move together, and where no link makes ".." lead elsewhere. */
  private String relative(Path path) {
    Path shown =
        path.getFileSystem().equals(folder.getFileSystem()) ? folder.relativize(path) : path;
    if (shown.startsWith("../../..")
        || (shown.startsWith("..") && !folder.getName(0).equals(path.getName(0)))) {
      shown = path;
    }
    return YamlText.value(shown.toString().isEmpty() ? "." : shown);
  }

  private void addContract(String name, String source, TableDraft table) {
    List<DraftColumn> columns = table.columns();
    String keys =
        table
            .changes()
            .filter(guess -> !guess.key().isEmpty())
            .map(guess -> keyed(guess, columns))
            .orElseGet(() -> DraftColumn.yaml(columns, columns));
    if (table.explode().isPresent()) {
      String path = YamlText.value(table.explode().get().path());
      String optional = "{ path: " + path + ", may_be_absent: true }";
      keys = "explode: " + (table.explode().get().mayBeAbsent() ? optional : path) + "\n" + keys;
    }
    silver.append(contract(name, source, keys, table.gate()));
  }

  /** Returns the columns and rules of a table whose files hold changes or full exports. */
  private static String keyed(ChangeGuess guess, List<DraftColumn> drafted) {
    List<DraftColumn> columns = new ArrayList<>(drafted);
    List<String> paths = Lists.transform(drafted, DraftColumn::from);
    UnaryOperator<String> name = path -> drafted.get(paths.indexOf(path)).name();
    List<String> rules = Lists.newArrayList(DraftColumn.key(guess.key(), drafted) + "  # a guess");
    if (guess.flat().isPresent()) {
      FlatFeed feed = guess.flat().get();
      columns.replaceAll(column -> column.with(feed.typingOf(column.from(), column.typing())));
      Optional<String> flag =
          feed.precedence(name.apply(feed.operation()))
              .map(sql -> add(columns, "goes_last", Typing.of("boolean").with("sql", sql)));
      rules.addAll(feed.rules(name, flag));
    }
    guess.doubts().stream().skip(1).map(YamlText::comment).forEach(rules::add);
    if (guess.ordersItself()) {
      rules.add("# history: true  # keeps each version of a row");
    } else if (guess.isSnapshot()) {
      String date = name.apply(RecordColumns.FILE_DATE);
      rules.add("snapshot: { as_of: " + date + " }  # a key that a later date lacks is deleted");
      List<String> ofHistory = List.of(ChangeRules.VALID_FROM, ChangeRules.VALID_TO);
      if (columns.stream().map(DraftColumn::name).noneMatch(ofHistory::contains)) {
        rules.add("history: true");
      }
    }
    return DraftColumn.yaml(columns, columns) + String.join("\n", rules) + "\n";
  }

  /** Adds a column that no field fills, and returns its name. */
  private static String add(List<DraftColumn> columns, String wanted, Typing typing) {
    SafeNames taken = new SafeNames();
    columns.forEach(column -> taken.take(column.name()));
    String name = taken.take(wanted);
    columns.add(new DraftColumn(name, name, typing, false));
    return name;
  }

  private void suggestUnpivot(String source, TableDraft table, Periods periods) {
    List<DraftColumn> kept = new ArrayList<>(table.columns());
    kept.removeIf(column -> periods.matches(column.from()));
    Typing ofName = periods.pattern().equals("\\d{4}") ? Typing.of("int") : Typing.TEXT;
    String name = add(kept, periods.noun(), ofName);
    String value = add(kept, "value", table.typingOfPeriods());
    String unpivot =
        YamlText.value(ImmutableMap.of("columns", periods.pattern(), "name", name, "value", value));
    String keys = "from: raw_" + source + "\nunpivot: " + unpivot + "\nexact: true\n";
    silver.append(
        "# To have a row for each " + periods.noun() + " in place of a column, use this table:\n");
    block(source + "_long", keys + DraftColumn.yaml(kept, table.columns()))
        .lines()
        .forEach(line -> silver.append("# " + line + "\n"));
  }

  private void addSummary(String name, List<DraftColumn> columns) {
    Optional<String> category = columnToGroupBy(columns);
    SafeNames aliases = new SafeNames();
    List<String> selected = new ArrayList<>();
    category.ifPresent(column -> selected.add(inSql(aliases.take(column))));
    String rowCount = aliases.take("row_count");
    selected.add("count(*) as " + rowCount);
    for (String column : columnsToAverage(columns, category)) {
      selected.add("avg(" + inSql(column) + ") as " + aliases.take("avg_" + column));
    }
    String keys = "sql: |\n  select " + String.join(", ", selected) + "\n  from " + inSql(name);
    if (category.isPresent()) {
      keys += "\n  group by " + inSql(category.get());
      keys += "\nlayout: { sort_by: [" + category.get() + "] }";
      keys += "\nchart: { type: bar, x: " + category.get() + ", y: " + rowCount + ", sort: y }";
    }
    gold.append(block(name + "_summary", keys));
  }

  /** The first column with a few values that repeat; one of text if there is any. */
  private static Optional<String> columnToGroupBy(List<DraftColumn> columns) {
    return columns.stream()
        .filter(
            column -> column.isCategory() && column.type().matches("string|long|int|date|boolean"))
        .min(Comparator.comparing(column -> !column.type().equals("string")))
        .map(DraftColumn::name);
  }

  /** A few columns of numbers whose average means something, those with fractions first. */
  private static List<String> columnsToAverage(
      List<DraftColumn> columns, Optional<String> category) {
    Set<String> inCurrencies =
        columns.stream()
            .filter(DraftColumn::isCurrency)
            .map(DraftColumn::from)
            .collect(toImmutableSet());
    return columns.stream()
        // The average of a wider decimal can overflow.
        .filter(column -> column.type().matches("double|float|long|int|decimal\\([12]?[0-9],.*"))
        .filter(column -> !inCurrencies.contains(column.from()))
        .sorted(Comparator.comparing(column -> column.type().matches("long|int")))
        .map(DraftColumn::name)
        .filter(name -> !category.equals(Optional.of(name)))
        .filter(name -> !name.matches("(.*_)?(id|position|year|lat|lon|latitude|longitude)"))
        .limit(MOST_AVERAGES)
        .toList();
  }

  private static String inSql(String name) {
    return RESERVED.matcher(name).matches() ? '`' + name + '`' : name;
  }
}
