package dev.lakehouse.app.internal.print;

import static dev.lakehouse.core.text.Words.clip;

import dev.lakehouse.core.Rows;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Lines;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The ways to print rows. None holds more than a page of rows in memory. */
public enum RowFormat {
  TABLE,
  CSV,
  JSON;

  private static final int PAGE = 1000;
  private static final int WIDEST_CELL = 200;

  public void print(Rows rows, PrintWriter out) throws IOException {
    print(rows, Long.MAX_VALUE, out);
  }

  /**
   * Prints the rows and closes them, and says whether the limit held one back. Stops early if
   * nobody reads the output any more.
   */
  public boolean print(Rows rows, long limit, PrintWriter out) throws IOException {
    try (rows) {
      List<List<@Nullable Object>> page = new ArrayList<>();
      long pageSize = this == TABLE ? Math.min(PAGE, limit) : 0;
      for (List<@Nullable Object> row; page.size() < pageSize && (row = rows.next()) != null; ) {
        page.add(row);
      }
      Consumer<List<@Nullable Object>> printer =
          switch (this) {
            case TABLE -> startTable(rows.columns(), page, out);
            case CSV -> startCsv(rows.columns(), out);
            case JSON -> startJson(rows.columns(), out);
          };
      long printed = page.size();
      for (List<@Nullable Object> row = rows.next(); row != null; row = rows.next()) {
        if (printed == limit) {
          return true;
        }
        printer.accept(row);
        if (++printed % PAGE == 0 && out.checkError()) {
          break;
        }
      }
      return false;
    }
  }

  private static Consumer<List<@Nullable Object>> startTable(
      List<String> columns, List<List<@Nullable Object>> page, PrintWriter out) {
    boolean[] isNumeric = new boolean[columns.size()];
    TextTable table = new TextTable(column -> isNumeric[column], tableCells(columns));
    for (List<@Nullable Object> row : page) {
      table.add(tableCells(row));
      for (int i = 0; i < isNumeric.length; i++) {
        isNumeric[i] |= row.get(i) instanceof Number;
      }
    }
    table.print(out);
    return row -> table.printRow(tableCells(row), out);
  }

  private static String[] tableCells(List<? extends @Nullable Object> row) {
    return row.stream()
        .map(cell -> cell == null ? "" : Words.printable(clip(Cells.shortText(cell), WIDEST_CELL)))
        .toArray(String[]::new);
  }

  private static Consumer<List<@Nullable Object>> startCsv(List<String> columns, PrintWriter out) {
    out.append(Lines.csv(columns)).append('\n');
    return row -> out.append(Lines.csv(row)).append('\n');
  }

  private static Consumer<List<@Nullable Object>> startJson(List<String> columns, PrintWriter out) {
    Function<List<@Nullable Object>, String> line = Lines.json(columns);
    return row -> out.append(line.apply(row)).append('\n');
  }
}
