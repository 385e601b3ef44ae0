package dev.lakehouse.bronze.internal.format;

import dev.lakehouse.bronze.internal.format.csv.Shapes;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where the table is in delimited text, and what its records look like. Ledgers store it.
 *
 * @param firstLine the header's line, or the first record's if there is no header
 * @param lastHeaderLine the line of the last row of units or further names below the header, or 0
 * @param footerLine the line from which on there are only a total and notes, or 0
 * @param trailing how many delimiters follow the last field of a usual record, but not the header's
 * @param lastIsSpare whether the last column has no name and is nearly always empty
 * @param shapes a letter for each column; see {@link Shapes}
 * @param aliases for a header of several rows, the names in the one row that the first release took
 *     for it
 */
@RecordBuilder
public record TableForm(
    long firstLine,
    boolean hasHeader,
    long lastHeaderLine,
    long footerLine,
    int trailing,
    boolean lastIsSpare,
    ShortRows shortRows,
    String shapes,
    @Nullable List<String> aliases)
    implements Serializable, TableFormBuilder.With {
  public static final TableForm EMPTY =
      new TableForm(0, false, 0, 0, 0, false, ShortRows.QUARANTINE, "", null);

  /** What becomes of a record with too few fields. */
  public enum ShortRows {
    QUARANTINE,
    /** Its last fields are empty, if those that it has suit their columns. */
    PAD_IF_PLAUSIBLE,
    PAD
  }
}
