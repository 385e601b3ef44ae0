package dev.lakehouse.app.internal.report;

import java.util.ArrayList;
import java.util.List;

/** A table on the page. A heading is aligned as its column is. */
public record Grid(List<Cell> head, List<List<Cell>> rows) {
  public static Grid of(List<String> headings, List<List<Cell>> rows) {
    List<Cell> head = new ArrayList<>();
    for (String heading : headings) {
      int column = head.size();
      boolean isNumber = rows.stream().anyMatch(row -> row.get(column).style().equals("number"));
      head.add(new Cell(Cell.value(heading).text(), isNumber ? "number" : "text"));
    }
    return new Grid(head, rows);
  }

  boolean hasRows() {
    return !rows.isEmpty();
  }
}
