package dev.lakehouse.app.internal.init;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Strings;
import com.google.common.collect.ImmutableMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.lakehouse.app.internal.init.TableDraft.Column;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.store.Store;
import dev.lakehouse.core.internal.text.Names;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** The text of a pipeline file. */
public final class PipelineDraft {
  private static final int MOST_AVERAGES = 3;
  private static final int WIDEST_ALIGNED = 28;

  /** Names that Spark reads as something other than a column or a table, unless they are quoted. */
  private static final Pattern RESERVED =
      Pattern.compile(
          "all|and|anti|any|array|as|case|cast|cross|current_.*|distinct|else|end|except|exists|false|from|full|group|having|in|inner|intersect|interval|is|join|"
              + "lateral|left|limit|minus|natural|not|null|on|or|order|right|select|semi|session_user|stream|table|then|true|union|user|using|values|when|where|with");

  private final Path folder;
  private final Map<Path, Set<Path>> inputFolders;
  private final Map<String, Object> settings;
  private final StringBuilder bronze = new StringBuilder();
  private final StringBuilder silver = new StringBuilder();
  private final StringBuilder gold = new StringBuilder();

  /**
   * Starts a draft.
   *
   * @param folder where the file will be
   * @param inputFolders the folders that the user named, each with the files in it
   * @param settings keys for every source
   */
  public PipelineDraft(
      Path folder, Map<Path, Set<Path>> inputFolders, Map<String, Object> settings) {
    this.folder = folder;
    this.inputFolders = inputFolders;
    this.settings = settings;
  }

  public String yaml(List<TableDraft> tables) {
    SafeNames names = new SafeNames();
    for (TableDraft table : tables) {
      String name =
          names.take(
              SafeNames.of(table.group().name(), "data"),
              taken ->
                  List.of("raw_" + taken, SilverTable.quarantineOf(taken), taken + "_summary"));
      addSource(name, table.group());
      addContract(name, table);
      addSummary(name, table.columns());
    }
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
        .formatted(SafeNames.of(tables.get(0).group().name(), "data"), bronze, silver, gold);
  }

  private void addSource(String name, FileGroup group) {
    // A folder stands for its files if the group has all of them.
    Set<Path> left = new LinkedHashSet<>(Lists.transform(group.files(), BronzeFile::copy));
    List<Path> paths = new ArrayList<>();
    inputFolders.forEach(
        (input, files) -> {
          if (left.containsAll(files) && left.removeAll(files)) {
            paths.add(input);
          }
        });
    paths.addAll(left);
    bronze.append("  raw_").append(name).append(":\n    files:");
    for (Path path : paths) {
      bronze.append(paths.size() == 1 ? " " : "\n      - ").append(YamlText.value(relative(path)));
    }
    Map<String, Object> keys = new LinkedHashMap<>(settings);
    if (group.isPartOfAnArchive()) {
      keys.put("member", memberGlob(group.files()));
    }
    keys.forEach(
        (key, value) ->
            bronze.append("\n    ").append(key).append(": ").append(YamlText.value(value)));
    bronze.append('\n');
  }

  /** A glob that matches exactly these members of an archive. */
  private static String memberGlob(List<BronzeFile> members) {
    String names =
        members.stream()
            .map(file -> file.survey().envelope().part().replaceAll("[*?\\[\\]{},\\\\]", "\\\\$0"))
            .collect(joining(","));
    return members.size() > 1 ? "{" + names + "}" : names;
  }

  /** Relative where the two could move together, and where no link makes ".." lead elsewhere. */
  private String relative(Path path) {
    if (Store.holds(path)) {
      return path.toString();
    }
    Path relative = folder.relativize(path);
    if (relative.startsWith(Path.of("..", "..", ".."))
        || (relative.startsWith("..") && !folder.getName(0).equals(path.getName(0)))) {
      return path.toString();
    }
    return relative.toString().isEmpty() ? "." : relative.toString();
  }

  private void addContract(String name, TableDraft table) {
    silver
        .append("  ")
        .append(name)
        .append(":\n    from: raw_")
        .append(name)
        .append("\n    columns:\n");
    int width =
        Math.min(
            WIDEST_ALIGNED,
            table.columns().stream().mapToInt(column -> column.name().length()).max().orElse(0));
    Multiset<String> headers =
        table.columns().stream()
            .map(column -> Names.loose(column.from()))
            .collect(ImmutableMultiset.toImmutableMultiset());
    for (Column column : table.columns()) {
      Map<String, Object> keys = new LinkedHashMap<>(Map.of("type", column.type()));
      boolean isFoundByName =
          column.from().equals(column.name())
              || (Names.loose(column.from()).equals(column.name())
                  && headers.count(column.name()) <= 1);
      if (!isFoundByName) {
        keys.put("from", column.from());
      }
      if (column.mayBeAbsent()) {
        keys.put("may_be_absent", true);
      }
      if (!column.nullValues().isEmpty()) {
        keys.put("null_values", column.nullValues());
      }
      Optional<String> note = column.guess().doubt().or(column.guess()::remark);
      silver
          .append("      ")
          .append(Strings.padEnd(column.name() + ":", width + 1, ' '))
          .append(' ')
          .append(keys.size() == 1 ? column.type() : YamlText.value(keys))
          .append(note.map(text -> "  " + YamlText.comment(text)).orElse(""))
          .append('\n');
    }
    silver.append("    expect: { max_quarantined: ").append(table.allowedRejects()).append("% }\n");
  }

  private void addSummary(String name, List<Column> columns) {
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
  private static Optional<String> columnToGroupBy(List<Column> columns) {
    return columns.stream()
        .filter(column -> column.guess().isCategory() && !column.type().matches("double|timestamp"))
        .min(Comparator.comparing(column -> !column.type().equals("string")))
        .map(Column::name);
  }

  /** A few columns of numbers whose average means something, those with fractions first. */
  private static List<String> columnsToAverage(List<Column> columns, Optional<String> category) {
    return columns.stream()
        .filter(column -> column.type().matches("double|long"))
        .sorted(Comparator.comparing(column -> !column.type().equals("double")))
        .map(Column::name)
        .filter(name -> !category.equals(Optional.of(name)))
        .filter(name -> !name.matches("(.*_)?(id|year|lat|lon|latitude|longitude)"))
        .limit(MOST_AVERAGES)
        .toList();
  }

  private static String inSql(String name) {
    return RESERVED.matcher(name).matches() ? '`' + name + '`' : name;
  }
}
