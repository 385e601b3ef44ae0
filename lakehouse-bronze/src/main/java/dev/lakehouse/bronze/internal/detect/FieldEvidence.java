package dev.lakehouse.bronze.internal.detect;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.csv.RecordScanner;
import dev.lakehouse.bronze.internal.format.csv.TableScanner;
import dev.lakehouse.core.internal.notation.ColumnEvidence;
import dev.lakehouse.core.internal.notation.Verdict;
import java.nio.charset.Charset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Gathers the notation of every column of a table. It sees each field of a file, so common ones
 * cost no object.
 */
final class FieldEvidence {
  private final List<String> header;
  private final Charset charset;
  private final Syntax syntax;
  private final int quote;
  private final boolean typed;
  private final ColumnEvidence[] columns;
  boolean sawDumpedNull;

  /**
   * {@code typed} says that the file stores numbers as numbers, which have been written with a
   * point.
   */
  FieldEvidence(List<String> header, Charset charset, Syntax syntax, boolean typed) {
    this.header = header;
    this.charset = charset;
    this.syntax = syntax;
    this.typed = typed;
    quote = syntax.quote().isEmpty() ? ' ' : syntax.quote().charAt(0);
    columns =
        Stream.generate(ColumnEvidence::new).limit(header.size()).toArray(ColumnEvidence[]::new);
  }

  void add(TableScanner table) {
    RecordScanner record = table.record();
    List<String> mended = table.mended();
    if (mended != null) {
      for (int i = 0; i < columns.length; i++) {
        byte[] cell = mended.get(i).getBytes(charset);
        add(columns[i], cell, 0, cell.length, record.line());
      }
      return;
    }
    byte[] bytes = record.bytes();
    int from = record.startOf(0);
    for (int i = 0; i < columns.length; i++) {
      int to = record.endOf(i);
      // Digits, signs, quotes and the bytes outside ASCII, which are negative, all sort below 'A'.
      if (to - from > 1 && bytes[from] < 'A') {
        add(columns[i], bytes, from, to, record.line());
      } else if (to - from == 2 && bytes[from] == '\\') {
        sawDumpedNull |= bytes[from + 1] == 'N';
      }
      from = to + 1;
    }
  }

  Map<String, Verdict> verdicts() {
    Map<String, ColumnEvidence> byName = new LinkedHashMap<>();
    IntStream.range(0, columns.length).forEach(i -> byName.put(header.get(i), columns[i]));
    return ColumnEvidence.verdicts(byName, syntax.delimiter() == ';');
  }

  private void add(ColumnEvidence column, byte[] bytes, int start, int end, long line) {
    int from = start;
    int to = end;
    while (from < to && isWrapping(bytes[from])) {
      from++;
    }
    while (from < to && isWrapping(bytes[to - 1])) {
      to--;
    }
    int digits = from < to && bytes[from] == '-' ? from + 1 : from;
    int mark = pastDigits(bytes, digits, to);
    // A whole number, a long text and a date that starts with its year say nothing of notation.
    if (mark == to
        || to - from > ColumnEvidence.LONGEST
        || (mark - from == 4 && (bytes[mark] == '-' || bytes[mark] == '/'))) {
      return;
    }
    boolean comma = bytes[mark] == ',';
    if ((comma || bytes[mark] == '.') && mark + 1 < to && pastDigits(bytes, mark + 1, to) == to) {
      // As in 1,234, where the mark could also group thousands.
      boolean ambiguous =
          to - mark == 4 && mark > digits && mark - digits <= 3 && bytes[digits] != '0';
      if (typed && !comma) {
        column.addTypedNumber();
      }
      if (column.addPlain(comma, ambiguous)) {
        return;
      }
    }
    if (mayBeNumberOrDate(bytes, mark, to)) {
      column.add(new String(bytes, from, to - from, charset), line);
    }
  }

  /** Whether a comma, dash, point or slash comes before any letter. */
  private static boolean mayBeNumberOrDate(byte[] bytes, int from, int to) {
    for (int i = from; i < to && bytes[i] < 'A'; i++) {
      if (bytes[i] >= ',' && bytes[i] <= '/') {
        return true;
      }
    }
    return false;
  }

  private boolean isWrapping(byte next) {
    return next == ' ' || next == quote;
  }

  private static int pastDigits(byte[] bytes, int from, int to) {
    int i = from;
    while (i < to && bytes[i] >= '0' && bytes[i] <= '9') {
      i++;
    }
    return i;
  }
}
