package dev.lakehouse.app.internal.print;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.IntPredicate;

/** Columns of text, lined up. */
public final class TextTable {
  private final IntPredicate alignsRight;
  private final List<String[]> rows = new ArrayList<>();
  private final int[] widths;

  /** The header gives the number of columns: a row's further cells are left out. */
  public TextTable(IntPredicate alignsRight, String... header) {
    this.alignsRight = alignsRight;
    widths = new int[header.length];
    add(header);
  }

  public void add(String... cells) {
    rows.add(cells);
    Arrays.setAll(widths, i -> Math.max(widths[i], width(cells[i])));
  }

  public void print(PrintWriter out) {
    rows.forEach(row -> printRow(row, out));
  }

  /** Prints a further row with the same widths. */
  void printRow(String[] cells, PrintWriter out) {
    StringJoiner line = new StringJoiner("  ");
    for (int i = 0; i < widths.length; i++) {
      String padding = " ".repeat(Math.max(0, widths[i] - width(cells[i])));
      line.add(alignsRight.test(i) ? padding + cells[i] : cells[i] + padding);
    }
    out.println(line.toString().stripTrailing());
  }

  private static int width(String text) {
    return text.codePointCount(0, text.length());
  }
}
