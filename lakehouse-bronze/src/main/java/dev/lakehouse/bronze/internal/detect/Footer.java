package dev.lakehouse.bronze.internal.detect;

import dev.lakehouse.bronze.internal.scan.CellKind;
import dev.lakehouse.bronze.internal.scan.RecordScanner;
import dev.lakehouse.bronze.internal.scan.TableScanner;
import java.nio.charset.Charset;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Finds the total and the notes at a table's end that are as wide as its records. It is shown every
 * sound record.
 */
final class Footer {
  private static final Pattern TOTAL =
      Pattern.compile("(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|gesamt)(?: ?[:(].*)?");

  /** The letters that {@link #TOTAL} can start with, which spare most records the pattern. */
  private static final String TOTAL_INITIALS = "gst";

  private static final Pattern NOTE =
      Pattern.compile(
          "(?:sources?|notes?|quelle|copyright|©|\\*+|(?:generated|exported|created) (?:on|by|at))(?!\\p{L}).*");

  private static final int MOST_TOTALS = 5;

  private final Charset charset;
  private long dataRecords;

  private long totals;

  /** The labels of the totals since the last record of data. */
  private final Set<String> lastLabels = new HashSet<>();

  private long expectedLine;

  /** Where the totals and notes since the last record of data start, or 0. */
  private long start;

  Footer(Charset charset) {
    this.charset = charset;
  }

  void add(TableScanner table) {
    RecordScanner record = table.record();
    boolean afterGap = record.line() > expectedLine && dataRecords > 0;
    expectedLine = record.line() + record.lines();
    String label = table.label();
    boolean isTotal =
        !label.isEmpty()
            && TOTAL_INITIALS.indexOf(label.charAt(0)) >= 0
            && TOTAL.matcher(label).matches()
            && record.cells(charset).stream().map(CellKind::of).anyMatch(CellKind.NUMBER::equals);
    if (isTotal) {
      totals++;
      if (lastLabels.size() < MOST_TOTALS) {
        lastLabels.add(label);
      }
    }
    boolean isNote =
        !isTotal
            && table.hasOnlyItsLabel()
            && (start > 0 || NOTE.matcher(label).matches() || (afterGap && label.contains(" ")));
    if (isTotal || isNote) {
      start = start > 0 ? start : record.line();
    } else {
      if (start > 0) {
        lastLabels.clear();
      }
      start = 0;
      dataRecords++;
    }
  }

  /** The footer's first line, or 0. A label that other records have too is a value. */
  long line() {
    return dataRecords > 1 && (totals <= 1 || totals == lastLabels.size()) ? start : 0;
  }
}
