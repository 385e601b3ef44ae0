package dev.lakehouse.bronze.internal.format;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.Closeable;
import java.io.IOException;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** The records of one stretch of a file, with the wanted fields as text. */
public interface Records extends Closeable {
  int RAW_BYTES = 1000;

  boolean next() throws IOException;

  long line();

  /** Why the record has no values, or null if it is sound. */
  @Nullable String problem();

  /** A wanted field, or null if it is empty or absent. It is valid until the next record. */
  @Nullable UTF8String value(int index);

  /**
   * A wanted field for a column of this type: in Spark's form, if the file stores it so, and else
   * as text, which may be empty.
   */
  default @Nullable Object value(int index, DataType type) {
    return value(index);
  }

  /** A wanted field as a tree, if the record is one. */
  default @Nullable JsonNode tree(int index) {
    return null;
  }

  /** Whether a sound record does not have a wanted field at all, not even as null. */
  default boolean lacks(int index) {
    return false;
  }

  /** The start of the record, which may end in the middle of a character. */
  UTF8String raw();

  /** All of the record's text that was read. */
  String text();

  Extent extent();

  /** Where the current row is in its record, if records are expanded. */
  default Place place() {
    return Place.WHOLE;
  }

  /** The values of {@code RecordColumns.OF_EXPANSION}. */
  record Place(long ordinal, @Nullable Long position, @Nullable String name) {
    static final Place WHOLE = new Place(0, null, null);
  }
}
