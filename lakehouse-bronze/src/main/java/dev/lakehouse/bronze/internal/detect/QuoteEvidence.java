package dev.lakehouse.bronze.internal.detect;

import dev.lakehouse.bronze.internal.format.csv.RecordScanner;
import dev.lakehouse.bronze.internal.format.csv.TableScanner;
import java.util.IntSummaryStatistics;

/**
 * Decides whether a file's quotes enclose fields or are just text, from all its records as a
 * scanner that honours quotes sees them.
 */
final class QuoteEvidence {
  private static final int CLEAR_MAJORITY = 10;

  private final int width;

  /** Tab-separated exports often have no quoting at all; other separators nearly always have it. */
  private final boolean tabs;

  private long fitOnlyWithQuotes;
  private long fitOnlyWithout;
  private long enclosing;
  private long bare;

  QuoteEvidence(int width, char delimiter) {
    this.width = width;
    tabs = delimiter == '\t';
  }

  void add(TableScanner table) {
    RecordScanner record = table.record();
    boolean firstLineFits = record.literalFields() == width;
    switch (record.quotes()) {
      case NONE -> {}
      case BARE -> bare += tabs && firstLineFits ? 1 : 0;
      case BROKEN -> {
        if (!tabs && table.mended() != null) {
          enclosing++;
        } else if (firstLineFits) {
          fitOnlyWithout++;
        }
      }
      case ENCLOSING -> {
        if (record.fields() != width) {
          fitOnlyWithout += firstLineFits ? 1 : 0;
        } else if (firstLineFits && record.lines() == 1) {
          enclosing++;
        } else if (tabs && firstLineFits && laterLinesFit(record)) {
          // Two stray quotes in one column explain this better than text that holds a row of tabs.
          fitOnlyWithout++;
        } else {
          fitOnlyWithQuotes++;
        }
      }
    }
  }

  /** Whether two stray quotes would explain a record of several lines just as well. */
  boolean mayJoinRecords(RecordScanner record) {
    return record.lines() > 1
        && width > 1
        && record.literalFields() == width
        && laterLinesFit(record);
  }

  boolean quotesAreText() {
    boolean neededByRecords = fitOnlyWithQuotes > 0 && fitOnlyWithQuotes >= fitOnlyWithout;
    return !neededByRecords
        && fitOnlyWithout + bare > (enclosing + fitOnlyWithQuotes) * (tabs ? 1 : CLEAR_MAJORITY);
  }

  private boolean laterLinesFit(RecordScanner record) {
    IntSummaryStatistics later = record.literalFieldsOfLaterLines();
    return later.getMin() == width && later.getMax() == width;
  }
}
