package dev.lakehouse.app.internal.init;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.read.DeclaredTypes;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** The text of a pipeline file. */
public final class PipelineDraft {
  private static final int MOST_AVERAGES = 3;

  /** Ends each contract, before its share of rejects. */
  static final String GATE =
      "    exact: true  # a later value that its type would change is quarantined\n    expect: { max_quarantined: ";

  /** Names that Spark reads as something other than a column or a table, unless they are quoted. */
  private static final Pattern RESERVED =
      Pattern.compile(
          "all|and|anti|any|array|as|case|cast|cross|current_.*|distinct|else|end|except|exists|false|from|full|group|having|in|inner|intersect|interval|is|join|"
              + "lateral|left|limit|minus|natural|not|null|on|or|order|right|select|semi|session_user|stream|table|then|true|union|user|using|values|when|where|with");

  private final Path folder;

  private final Map<String, Object> settings;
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
    SafeNames names = new SafeNames();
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
    SafeNames names = new SafeNames();
    for (Path table : tables) {
      String name = names.takeTable(String.valueOf(table.getFileName()));
      SafeNames taken = new SafeNames();
      List<DraftColumn> columns = new ArrayList<>();
      DeclaredTypes.ofDelta(table)
          .forEach(
              (from, type) ->
                  columns.addAll(
                      DraftColumn.declared(
                          SafeNames.of(from, "column"),
                          from,
                          type,
                          /* isKey= */ false,
                          /* isCategory= */ false,
                          taken)));
      bronze.append("  raw_" + name + ":\n    delta: " + YamlText.value(relative(table)) + "\n");
      silver.append("  " + name + ":\n    from: raw_" + name + "\n");
      silver.append(DraftColumn.yaml(columns, columns)).append(GATE + "0% }\n");
      addSummary(name, columns);
    }
    return text(String.valueOf(tables.get(0).getFileName()));
  }

  private String text(String name) {
    return """
        pipeline: %s

        # Byte-exact copies of the input. "files" also takes a folder or a glob, which picks up new files.
        bronze:
        %s
        # Typed rows. Those that fail go to <table>_quarantine, with file, line and reason.
        # Add rules such as required, min, max and one_of to a column, and key to a table.
        silver:
        %s
        # Spark SQL over the tables above.
        gold:
        %s"""
        .formatted(SafeNames.of(name, "data"), bronze, silver, gold);
  }

  private void addSource(String name, FileGroup group) {
    List<Path> paths = group.paths();
    bronze.append("  raw_").append(name).append(":\n    files:");
    for (Path path : paths) {
      bronze.append(paths.size() == 1 ? " " : "\n      - ").append(YamlText.value(relative(path)));
    }
    Map<String, Object> keys = new LinkedHashMap<>(settings);
    keys.putAll(group.keys());
    keys.forEach(
        (key, value) ->
            bronze.append("\n    ").append(key).append(": ").append(YamlText.value(value)));
    bronze.append(
        group.keys().containsKey("records")
            ? "  # what the documents hold beside this is not read\n"
            : "\n");
  }

  /** Relative where the two could move together, and where no link makes ".." lead elsewhere. */
  private String relative(Path path) {
    if (!path.getFileSystem().equals(folder.getFileSystem())) {
      return path.toString();
    }
    Path relative = folder.relativize(path);
    if (relative.startsWith(Path.of("..", "..", ".."))
        || (relative.startsWith("..") && !folder.getName(0).equals(path.getName(0)))) {
      return path.toString();
    }
    return relative.toString().isEmpty() ? "." : relative.toString();
  }

  private void addContract(String name, String source, TableDraft table) {
    silver.append("  " + name + ":\n    from: raw_" + source + "\n");
    if (table.explode().isPresent()) {
      Expansion.Explode explode = table.explode().get();
      Object value =
          explode.mayBeAbsent()
              ? ImmutableMap.of("path", explode.path(), "may_be_absent", true)
              : explode.path();
      silver.append("    explode: " + YamlText.value(value) + "\n");
    }
    List<DraftColumn> columns =
        table
            .changes()
            .filter(ChangeGuess::isFeed)
            .flatMap(ChangeGuess::flat)
            .map(feed -> asNeededBy(feed, table.columns()))
            .orElse(table.columns());
    silver.append(DraftColumn.yaml(columns, columns));
    table
        .changes()
        .filter(guess -> !guess.key().isEmpty())
        .ifPresent(guess -> addChanges(guess, table.columns()));
    silver.append(GATE).append(table.allowedRejects());
    table
        .changes()
        .ifPresent(
            guess ->
                guess.maxDrop().ifPresent(most -> silver.append("%, max_drop: ").append(most)));
    silver.append("% }\n");
  }

  private static List<DraftColumn> asNeededBy(FlatFeed feed, List<DraftColumn> columns) {
    return columns.stream()
        .map(column -> column.with(feed.typingOf(column.from(), column.typing())))
        .toList();
  }

  private static String nameOf(String path, List<DraftColumn> columns) {
    return columns.stream()
        .filter(column -> column.from().equals(path))
        .findFirst()
        .orElseThrow()
        .name();
  }

  private void addChanges(ChangeGuess guess, List<DraftColumn> columns) {
    UnaryOperator<String> name = path -> nameOf(path, columns);
    SafeNames names = new SafeNames();
    columns.forEach(column -> names.take(column.name()));
    Optional<String> precedence =
        guess.flat().flatMap(feed -> feed.precedence(name.apply(feed.operation())));
    Optional<String> flag = precedence.map(any -> names.take("goes_last"));
    flag.ifPresent(
        column ->
            silver.append(
                "      "
                    + column
                    + ": { type: boolean, sql: "
                    + YamlText.value(precedence.orElseThrow())
                    + " }\n"));
    silver
        .append("    key: ")
        .append(YamlText.value(Lists.transform(guess.key(), name::apply)))
        .append("  # a guess\n");
    if (guess.isFeed()) {
      guess
          .flat()
          .ifPresent(
              feed -> feed.rules(name, flag).forEach(line -> silver.append("    " + line + "\n")));
      guess.doubts().stream()
          .skip(1)
          .forEach(doubt -> silver.append("    " + YamlText.comment(doubt) + "\n"));
      silver.append(
          guess.ordersItself() ? "    # history: true  # keeps each version of a row\n" : "");
      return;
    }
    silver
        .append("    snapshot: ")
        .append(YamlText.value(Map.of("as_of", name.apply(RecordColumns.FILE_DATE))))
        .append("  # a key that a later date lacks is deleted\n");
    if (columns.stream()
        .noneMatch(
            column ->
                List.of(ChangeRules.VALID_FROM, ChangeRules.VALID_TO).contains(column.name()))) {
      silver.append("    history: true\n");
    }
  }

  private void suggestUnpivot(String source, TableDraft table, Periods periods) {
    List<DraftColumn> kept =
        new ArrayList<>(
            table.columns().stream().filter(column -> !periods.matches(column.from())).toList());
    SafeNames names = new SafeNames();
    kept.forEach(column -> names.take(column.name()));
    String name = names.take(periods.noun());
    String value = names.take("value");
    Typing ofName = periods.pattern().equals("\\d{4}") ? Typing.of("int") : Typing.TEXT;
    kept.add(new DraftColumn(name, name, ofName, Optional.empty(), false));
    kept.add(new DraftColumn(value, value, table.typingOfPeriods(), Optional.empty(), false));
    String text =
        source
            + "_long:\n  from: raw_"
            + source
            + "\n  unpivot: "
            + YamlText.value(
                ImmutableMap.of("columns", periods.pattern(), "name", name, "value", value))
            + "\n  exact: true\n"
            + DraftColumn.yaml(kept, table.columns()).replaceAll("(?m)^  ", "");
    silver
        .append("  # To have a row for each ")
        .append(periods.noun())
        .append(" in place of a column, use this table:\n");
    text.lines().forEach(line -> silver.append("  # ").append(line).append('\n'));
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
    gold.append("  ")
        .append(name)
        .append("_summary:\n    sql: |\n      select ")
        .append(String.join(", ", selected))
        .append("\n      from ")
        .append(inSql(name))
        .append('\n');
    if (category.isPresent()) {
      String column = category.get();
      gold.append("      group by " + inSql(column) + "\n");
      gold.append("    layout: { sort_by: [" + column + "] }\n");
      gold.append("    chart: { type: bar, x: " + column + ", y: " + rowCount + ", sort: y }\n");
    }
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
    return columns.stream()
        .filter(
            column ->
                // The average of a wider decimal can overflow.
                column.type().matches("double|float|long|int|decimal\\([12]?[0-9],.*")
                    && columns.stream()
                        .noneMatch(
                            other ->
                                other.from().equals(column.from())
                                    && other.typing().equals(Typing.CURRENCY)))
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
