package dev.lakehouse.app.internal.print;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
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
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A diff for a terminal, for a pull request, or as JSON. Programs depend on the fields: only add to
 * them.
 */
public record DiffPrinter(DiffResult diff) {
  private static final int LONGEST_CELL = 60;
  private static final int MOST_COLUMNS = 10;

  /** Where the parts of a diff go. Every text may hold users' data. */
  private interface Page {
    void heading(String text);

    void line(String text);

    void table(List<String> header, List<List<String>> rows, IntPredicate alignsRight);
  }

  public void print(PrintWriter out) {
    write(
        new Page() {
          @Override
          public void heading(String text) {
            out.println();
            out.println(text);
          }

          @Override
          public void line(String text) {
            out.println(Words.printable(text));
          }

          @Override
          public void table(
              List<String> header, List<List<String>> rows, IntPredicate alignsRight) {
            out.println();
            new TextTable(Lists.transform(header, Words::printable), rows, alignsRight).print(out);
          }
        });
  }

  public void printMarkdown(PrintWriter out) {
    write(
        new Page() {
          @Override
          public void heading(String text) {
            out.println("### " + code(text) + "\n");
          }

          @Override
          public void line(String text) {
            out.println(
                Words.printable(text)
                        .replaceAll("[\\\\`*_\\[\\]<>&|~$]", "\\\\$0")
                        .replaceAll("[@#]|(?<=:)//|(?<=www)\\.", "`$0`")
                    + "\n");
          }

          @Override
          public void table(
              List<String> header, List<List<String>> rows, IntPredicate alignsRight) {
            out.println(
                markdownRow(
                    header.stream().map(name -> name.matches("[a-z]*") ? name : code(name))));
            out.println(
                markdownRow(
                    IntStream.range(0, header.size())
                        .mapToObj(i -> alignsRight.test(i) ? "--:" : "---")));
            rows.forEach(
                row ->
                    out.println(
                        markdownRow(
                            row.stream()
                                .map(cell -> cell.matches("[0-9,.]*") ? cell : code(cell)))));
            out.println();
          }
        });
  }

  public String json() {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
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
    json.put("run", boxed(diff.run()).orElse(null))
        .put("against", boxed(diff.against()).orElse(null));
    json.set("problems", Cells.json(diff.problems()));
    json.set("warnings", Cells.json(diff.warnings()));
    return json.toString();
  }

  private static void describe(TableDiff table, ObjectNode json) {
    json.put("new", table.presence() == TableDiff.Presence.NEW)
        .put("dropped", table.presence() == TableDiff.Presence.DROPPED);
    ArrayNode schema = json.putArray("schema");
    table
        .schema()
        .forEach(
            change ->
                schema
                    .addObject()
                    .put("column", change.column())
                    .put("before", change.before())
                    .put("after", change.after()));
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

  private static Optional<Long> boxed(OptionalLong run) {
    return run.stream().boxed().findFirst();
  }

  private void write(Page page) {
    List<TableDiff> changed = diff.tables().stream().filter(table -> !table.isEmpty()).toList();
    if (!diff.tables().isEmpty() || diff.problems().isEmpty()) {
      page.line(
          boxed(diff.run())
                  .map(run -> "Run " + run + " changed ")
                  .orElse("The next run would change ")
              + (changed.isEmpty() ? "no row" : Words.count(changed.size(), "table"))
              + boxed(diff.against())
                  .map(run -> ", against run " + run + ".")
                  .orElse(". Nothing was published before.")
              + (diff.isPartial() ? " Only some tables were compared." : ""));
    }
    diff.problems()
        .forEach(
            problem ->
                page.line(
                    (diff.run().isPresent() ? "It did not publish. " : "The run would stop. ")
                        + problem));
    if (!changed.isEmpty()) {
      page.table(
          List.of("table", "added", "removed", "changed"),
          changed.stream()
              .map(
                  table ->
                      List.of(
                          table.name(),
                          Words.number(table.added()),
                          Words.number(table.removed()),
                          Words.number(table.changed())))
              .toList(),
          column -> column > 0);
    }
    changed.stream()
        .filter(
            table ->
                table.presence() == TableDiff.Presence.BOTH || table.added() + table.removed() > 0)
        .forEach(table -> write(table, page));
  }

  private static void write(TableDiff table, Page page) {
    page.heading(table.name());
    if (table.presence() != TableDiff.Presence.BOTH) {
      page.line(
          table.presence() == TableDiff.Presence.NEW
              ? "The table is new."
              : "The table is dropped.");
    }
    for (TableDiff.ColumnChange change : table.schema()) {
      page.line(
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
      page.line(
          "The added rows differ from the removed ones in: "
              + String.join(", ", changedColumns(table))
              + ".");
    } else if (!table.changedColumns().isEmpty()) {
      page.table(
          List.of("column", "rows", "example", "before", "after"),
          changedCells(table),
          column -> column == 1);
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
    if (!rows.isEmpty()) {
      page.table(Stream.concat(Stream.of(""), columns.stream()).toList(), rows, column -> false);
    }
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

  private static String markdownRow(Stream<String> cells) {
    return cells.collect(joining(" | ", "| ", " |"));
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
    return fence
        + padding
        + Words.printable(text).replaceAll("(\\\\*)\\|", "$1$1\\\\|")
        + padding
        + fence;
  }
}
