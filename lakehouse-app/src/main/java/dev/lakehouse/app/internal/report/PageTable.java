package dev.lakehouse.app.internal.report;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.List;

/** A table on the page. */
record PageTable(List<PageCell> head, List<List<PageCell>> rows) {
  private static final PageCell NO_REMARK = PageCell.text("");

  /** A heading or a null is aligned as its column is. A column of empty remarks is left out. */
  static PageTable of(List<String> headings, List<List<PageCell>> rows) {
    List<PageCell> head = new ArrayList<>();
    List<List<PageCell>> shown =
        rows.stream().<List<PageCell>>map(row -> new ArrayList<>()).toList();
    for (int column = 0; column < headings.size(); column++) {
      int at = column;
      List<PageCell> cells = Lists.transform(rows, row -> row.get(at));
      if (cells.stream().allMatch(NO_REMARK::equals)) {
        continue;
      }
      boolean isNumber = cells.stream().anyMatch(cell -> cell.style().equals("number"));
      head.add(
          new PageCell(PageCell.value(headings.get(column)).text(), isNumber ? "number" : "text"));
      for (int row = 0; row < rows.size(); row++) {
        PageCell cell = cells.get(row);
        boolean isRealigned = isNumber && cell.style().equals("absent");
        shown.get(row).add(isRealigned ? new PageCell(cell.text(), "absent number") : cell);
      }
    }
    return new PageTable(head, shown);
  }

  boolean hasRows() {
    return !rows.isEmpty();
  }
}
