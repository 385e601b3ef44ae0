package dev.lakehouse.app.internal.report;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.List;

/** A table on the page. */
record Grid(List<Cell> head, List<List<Cell>> rows) {
  private static final Cell NO_REMARK = Cell.text("");

  /** A heading or a null is aligned as its column is. A column of empty remarks is left out. */
  static Grid of(List<String> headings, List<List<Cell>> rows) {
    List<Cell> head = new ArrayList<>();
    List<List<Cell>> shown = rows.stream().<List<Cell>>map(row -> new ArrayList<>()).toList();
    for (int column = 0; column < headings.size(); column++) {
      int at = column;
      List<Cell> cells = Lists.transform(rows, row -> row.get(at));
      if (cells.stream().allMatch(NO_REMARK::equals)) {
        continue;
      }
      boolean isNumber = cells.stream().anyMatch(cell -> cell.style().equals("number"));
      head.add(new Cell(Cell.value(headings.get(column)).text(), isNumber ? "number" : "text"));
      for (int row = 0; row < rows.size(); row++) {
        Cell cell = cells.get(row);
        shown
            .get(row)
            .add(
                isNumber && cell.style().equals("absent")
                    ? new Cell(cell.text(), "absent number")
                    : cell);
      }
    }
    return new Grid(head, shown);
  }

  boolean hasRows() {
    return !rows.isEmpty();
  }
}
