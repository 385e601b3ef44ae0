package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/** The columns that bronze adds to every record, and that silver relies on. */
public final class RecordColumns {

  /** True for a topic's record without a value, which deletes its key from a compacted topic. */
  public static final String TOMBSTONE = "_tombstone";

  /** Four fields of a topic's record, for a contract that need not have columns for them. */
  public static final String IS_TOMBSTONE = "__lakehouse_tombstone";

  public static final String SENT = "__lakehouse_sent";

  public static final String OFFSET = "__lakehouse_offset";
  public static final String MESSAGE_KEY = "__lakehouse_message_key";

  /** The file's path below its source's folder. */
  public static final String FILE = "_file";

  /** The line on which the record starts, from 1. */
  public static final String LINE = "_line";

  /** Higher for a file that landed later. */
  public static final String FILE_ORDER = "_file_order";

  /** Why the record could not be split into its fields; null for a sound one. */
  public static final String PROBLEM = "_problem";

  /** The start of the record's text. */
  public static final String RAW = "_raw";

  /** For each column of the record, the code of its {@code Notation}. Contracts cannot see it. */
  public static final String NOTATION = "__lakehouse_notation";

  /**
   * In an expanded record: the element's place in its array, or the cell's among those unpivoted,
   * from 0.
   */
  public static final String INDEX = "_index";

  /** The date in the file's path, as in 2024-12-31. */
  public static final String FILE_DATE = "_file_date";

  /** The sheet of a workbook. */
  public static final String SHEET = "_sheet";

  /** Counts the rows of one expanded record from 0. Like the two below, contracts cannot see it. */
  public static final String ORDINAL = "__lakehouse_ordinal";

  /** The value of {@link #INDEX}. It is null in the one row of an empty array. */
  public static final String POSITION = "__lakehouse_position";

  /** Names the part of its record that a row is, as in {@code line_items[2]}. */
  public static final String PART = "__lakehouse_part";

  public static final ImmutableList<String> OF_EXPANSION =
      ImmutableList.of(ORDINAL, POSITION, PART);

  public static final ImmutableList<String> ALL =
      ImmutableList.of(FILE, LINE, FILE_ORDER, PROBLEM, RAW);

  /** The columns that say where a row came from. */
  public static final ImmutableList<String> TRACE = ImmutableList.of(FILE, LINE);

  /** In the tables that are kept beside a silver one, tells the segment that a row is from. */
  public static final String PLACE = "__lakehouse_place";

  private RecordColumns() {}

  public static StructType withTrace(StructType columns) {
    return columns.add(FILE, DataTypes.StringType).add(LINE, DataTypes.LongType);
  }
}
