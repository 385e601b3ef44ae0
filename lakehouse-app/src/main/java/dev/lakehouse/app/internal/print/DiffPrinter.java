package dev.lakehouse.app.internal.print;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Lists;
import dev.lakehouse.app.result.DiffResult;
import dev.lakehouse.app.result.TableDiff;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A diff for a terminal, for a pull request, or as JSON. Every text may hold users' data. */
public record DiffPrinter(DiffResult diff, PrintWriter out, boolean isMarkdown) {
  private static final int LONGEST_CELL = 60;
  private static final int MOST_COLUMNS = 10;

  public String json() {
    ObjectNode json = Json.object();
    ObjectNode tables = json.putObject("tables");
    ObjectNode details = json.putObject("details");
    for (TableDiff table : diff.tables()) {
      tables
          .putObject(table.name())
          .put("added", table.added())
          .put("removed", table.removed())
          .put("changed", table.changed());
      if (!table.isEmpty()) {
        describe(table, details.putObject(table.name()));
      }
    }
    json.put("run", Json.orNull(diff.run())).put("against", Json.orNull(diff.against()));
    json.set("problems", Cells.json(diff.problems()));
    json.set("warnings", Cells.json(diff.warnings()));
    return json.toString();
  }

  private static void describe(TableDiff table, ObjectNode json) {
    json.put("new", table.presence() == TableDiff.Presence.NEW)
        .put("dropped", table.presence() == TableDiff.Presence.DROPPED);
    json.set("schema", Json.of(table.schema()));
    json.set("changed_columns", Cells.json(changedColumns(table)));
    ArrayNode changed = json.putArray("changed");
    for (TableDiff.ChangedColumn column : table.changedColumns()) {
      for (TableDiff.ChangedCell example : column.examples()) {
        changed
            .addObject()
            .put("column", column.column())
            .put("before", example.before())
            .put("after", example.after())
            .set("key", Cells.json(example.key()));
      }
    }
    json.set("added", Cells.json(table.addedExamples()));
    json.set("removed", Cells.json(table.removedExamples()));
  }

  private static List<String> changedColumns(TableDiff table) {
    return Lists.transform(table.changedColumns(), TableDiff.ChangedColumn::column);
  }

  public void print() {
    List<TableDiff> changed = diff.tables().stream().filter(table -> !table.isEmpty()).toList();
    Long run = Json.orNull(diff.run());
    Long against = Json.orNull(diff.against());
    if (!diff.tables().isEmpty() || diff.problems().isEmpty()) {
      line(
          (run == null ? "The next run would change " : "Run " + run + " changed ")
              + (changed.isEmpty() ? "no row" : Words.count(changed.size(), "table"))
              + (against == null
                  ? ". Nothing was published before."
                  : ", against run " + against + ".")
              + (diff.isPartial() ? " Only some tables were compared." : ""));
    }
    String fate = run == null ? "The run would stop. " : "It did not publish. ";
    diff.problems().forEach(problem -> line(fate + problem));
    List<List<String>> counts = new ArrayList<>();
    for (TableDiff table : changed) {
      Stream<String> numbers =
          Stream.of(table.added(), table.removed(), table.changed()).map(Words::number);
      counts.add(Stream.concat(Stream.of(table.name()), numbers).toList());
    }
    table(List.of("table", "added", "removed", "changed"), counts, column -> column > 0);
    for (TableDiff table : changed) {
      if (table.presence() == TableDiff.Presence.BOTH || table.added() + table.removed() > 0) {
        print(table);
      }
    }
  }

  private void print(TableDiff table) {
    out.println(isMarkdown ? "### " + code(table.name()) + "\n" : "\n" + table.name());
    if (table.presence() != TableDiff.Presence.BOTH) {
      line("The table is " + (table.presence() == TableDiff.Presence.NEW ? "new." : "dropped."));
    }
    for (TableDiff.ColumnChange change : table.schema()) {
      line(
          "Column "
              + change.column()
              + (change.before() == null
                  ? " is new, of type " + change.after()
                  : change.after() == null
                      ? " is dropped"
                      : " changes from " + change.before() + " to " + change.after())
              + ".");
    }
    if (table.key().isEmpty() && !table.changedColumns().isEmpty()) {
      String differing = String.join(", ", changedColumns(table));
      line("The added rows differ from the removed ones in: " + differing + ".");
    } else {
      List<String> header = List.of("column", "rows", "example", "before", "after");
      table(header, changedCells(table), column -> column == 1);
    }
    // Of a wide table, the columns that tell rows apart come first.
    Set<String> some =
        Stream.of(table.key(), changedColumns(table), table.columns())
            .flatMap(List::stream)
            .distinct()
            .limit(MOST_COLUMNS)
            .collect(toImmutableSet());
    List<String> columns = table.columns().stream().filter(some::contains).toList();
    List<List<String>> rows = new ArrayList<>();
    table.removedExamples().forEach(row -> rows.add(cells("-", columns, row)));
    table.addedExamples().forEach(row -> rows.add(cells("+", columns, row)));
    table(Stream.concat(Stream.of(""), columns.stream()).toList(), rows, column -> false);
  }

  private static List<List<String>> changedCells(TableDiff table) {
    List<List<String>> rows = new ArrayList<>();
    for (TableDiff.ChangedColumn column : table.changedColumns()) {
      int first = rows.size();
      for (TableDiff.ChangedCell example : column.examples()) {
        boolean isFirst = rows.size() == first;
        rows.add(
            List.of(
                isFirst ? cell(column.column()) : "",
                isFirst ? Words.number(column.rows()) : "",
                table.key().stream()
                    .map(part -> cell(part) + "=" + cell(example.key().get(part)))
                    .collect(joining(", ")),
                cell(example.before()),
                cell(example.after())));
      }
    }
    return rows;
  }

  private static List<String> cells(
      String sign, List<String> columns, Map<String, @Nullable String> row) {
    return Stream.concat(Stream.of(sign), columns.stream().map(column -> cell(row.get(column))))
        .toList();
  }

  private static String cell(@Nullable String text) {
    return text == null ? "null" : Words.printable(Words.clip(text, LONGEST_CELL));
  }

  private void line(String text) {
    String shown = Words.printable(text);
    if (isMarkdown) {
      shown = shown.replaceAll("[\\\\`*_\\[\\]<>&|~$]", "\\\\$0");
      shown = shown.replaceAll("[@#]|(?<=:)//|(?<=www)\\.", "`$0`") + "\n";
    }
    out.println(shown);
  }

  /** A table without rows is left out. */
  private void table(List<String> header, List<List<String>> rows, IntPredicate alignsRight) {
    if (rows.isEmpty()) {
      return;
    }
    if (isMarkdown) {
      markdownRow(header.stream().map(name -> name.matches("[a-z]*") ? name : code(name)));
      markdownRow(
          IntStream.range(0, header.size()).mapToObj(i -> alignsRight.test(i) ? "--:" : "---"));
      for (List<String> row : rows) {
        markdownRow(row.stream().map(cell -> cell.matches("[0-9,.]*") ? cell : code(cell)));
      }
      out.println();
    } else {
      TextTable table =
          new TextTable(alignsRight, header.stream().map(Words::printable).toArray(String[]::new));
      rows.forEach(row -> table.add(row.toArray(String[]::new)));
      out.println();
      table.print(out);
    }
  }

  private void markdownRow(Stream<String> cells) {
    out.println(cells.collect(joining(" | ", "| ", " |")));
  }

  /**
   * Inside a code span nothing is markup, a link or a mention. In a table, a bar would still end
   * the cell.
   */
  private static String code(String text) {
    String fence = "`";
    while (text.contains(fence)) {
      fence += "`";
    }
    String padding = fence.length() > 1 ? " " : "";
    String escaped = Words.printable(text).replaceAll("(\\\\*)\\|", "$1$1\\\\|");
    return fence + padding + escaped + padding + fence;
  }
}
