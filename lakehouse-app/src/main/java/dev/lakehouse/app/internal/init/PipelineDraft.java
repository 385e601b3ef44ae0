package dev.lakehouse.app.internal.init;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.app.internal.init.YamlText.block;

import dev.lakehouse.app.internal.init.ContractDraft.Column;
import dev.lakehouse.bronze.internal.read.DeclaredTypes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** The text of a pipeline file. */
final class PipelineDraft {
  private static final int MOST_AVERAGES = 3;

  /** Names that Spark reads as something other than a column or a table, unless they are quoted. */
  private static final Pattern RESERVED =
      Pattern.compile(
          "all|and|anti|any|array|as|case|cast|cross|current_.*|distinct|else|end|except|exists|false|from|full|group|having|in|inner|intersect|interval|is|join|"
              + "lateral|left|limit|minus|natural|not|null|on|or|order|right|select|semi|session_user|stream|table|then|true|union|user|using|values|when|where|with");

  private final SafeNames names = new SafeNames();
  private final StringBuilder bronze = new StringBuilder();
  private final StringBuilder silver = new StringBuilder();
  private final StringBuilder gold = new StringBuilder();

  private final List<String> tables = new ArrayList<>();

  /**
   * Adds a source, the table of its records and those of their arrays. {@code folder} is where the
   * file will be.
   */
  void addFiles(FileGroup group, TableDraft table, Map<String, Object> settings, Path folder) {
    StringBuilder source = new StringBuilder("files:");
    String before = group.paths().size() == 1 ? " " : "\n  - ";
    group.paths().forEach(path -> source.append(before).append(relative(path, folder)));
    Map<String, Object> keys = new LinkedHashMap<>(settings);
    keys.putAll(group.keys());
    keys.forEach((key, value) -> source.append("\n" + key + ": " + YamlText.value(value)));
    if (group.keys().containsKey("records")) {
      source.append("  # what the documents hold beside this is not read");
    }
    String name = add(group.name(), source.toString(), table.contract);
    silver.append(table.unpivoted(name));
    addSummary(name, table.contract);
    table.arrays.forEach(
        (path, elements) -> {
          String own = names.takeTable(name + "_" + path);
          addTable(own, "from: raw_" + name + "\n" + elements.explode(), elements.contract);
          addSummary(own, elements.contract);
        });
  }

  /** Adds the folder of a Delta table, which is read by its log. */
  void addDelta(Path table, Path folder) {
    ContractDraft contract = ContractDraft.declared(DeclaredTypes.ofDelta(table), List.of());
    String source = "delta: " + relative(table, folder);
    addSummary(add(String.valueOf(table.getFileName()), source, contract), contract);
  }

  /** Adds a source with these keys and a table that reads it, and returns the table's name. */
  String add(String wanted, String source, ContractDraft contract) {
    String name = names.takeTable(wanted);
    bronze.append(block("raw_" + name, source));
    addTable(name, "from: raw_" + name, contract);
    return name;
  }

  /** Returns the names of the silver tables. */
  List<String> tables() {
    return tables;
  }

  /** Returns the file, with comments above its sources and its silver tables. */
  String yaml(String name, String ofSources, String ofTables) {
    return "pipeline: "
        + name
        + "\n"
        + ("\n" + ofSources + block("bronze", bronze))
        + ("\n" + ofTables + block("silver", silver))
        + (gold.isEmpty() ? "" : "\n# Spark SQL over the tables above.\n" + block("gold", gold));
  }

  private void addTable(String name, String input, ContractDraft contract) {
    tables.add(name);
    silver.append(block(name, input + "\n" + contract.yaml()));
  }

  /** Relative where the two could move together, and where no link makes ".." lead elsewhere. */
  private static String relative(Path path, Path folder) {
    Path shown =
        path.getFileSystem().equals(folder.getFileSystem()) ? folder.relativize(path) : path;
    if (shown.startsWith("../../..")
        || (shown.startsWith("..") && !folder.getName(0).equals(path.getName(0)))) {
      shown = path;
    }
    return YamlText.value(shown.toString().isEmpty() ? "." : shown);
  }

  private void addSummary(String name, ContractDraft table) {
    Optional<String> category = columnToGroupBy(table);
    SafeNames aliases = new SafeNames();
    List<String> selected = new ArrayList<>();
    category.ifPresent(column -> selected.add(inSql(aliases.take(column))));
    String rowCount = aliases.take("row_count");
    selected.add("count(*) as " + rowCount);
    for (String column : columnsToAverage(table.columns, category)) {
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
  private static Optional<String> columnToGroupBy(ContractDraft table) {
    return table.columns.stream()
        .filter(
            column ->
                table.categories.contains(column.from())
                    && table.namesOf(column.from()).indexOf(column.name()) == 0)
        .filter(column -> column.type().matches("string|long|int|date|boolean"))
        .min(Comparator.comparing(column -> !column.type().equals("string")))
        .map(Column::name);
  }

  /** A few columns of numbers whose average means something, those with fractions first. */
  private static List<String> columnsToAverage(List<Column> columns, Optional<String> category) {
    Set<String> inCurrencies =
        columns.stream().filter(Column::isCurrency).map(Column::from).collect(toImmutableSet());
    return columns.stream()
        // The average of a wider decimal can overflow.
        .filter(column -> column.type().matches("double|float|long|int|decimal\\([12]?[0-9],.*"))
        .filter(column -> !inCurrencies.contains(column.from()))
        .sorted(Comparator.comparing(column -> column.type().matches("long|int")))
        .map(Column::name)
        .filter(name -> !category.equals(Optional.of(name)))
        .filter(name -> !name.matches("(.*_)?(id|position|year|lat|lon|latitude|longitude)"))
        .limit(MOST_AVERAGES)
        .toList();
  }

  private static String inSql(String name) {
    return RESERVED.matcher(name).matches() ? '`' + name + '`' : name;
  }
}
