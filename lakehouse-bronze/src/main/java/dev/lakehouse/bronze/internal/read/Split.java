package dev.lakehouse.bronze.internal.read;

import dev.lakehouse.bronze.internal.columnar.ColumnarRows;
import dev.lakehouse.bronze.internal.scan.DelimitedRecords;
import dev.lakehouse.bronze.internal.scan.Dialect;
import dev.lakehouse.bronze.internal.scan.JsonTrees;
import dev.lakehouse.bronze.internal.scan.Records;
import dev.lakehouse.bronze.internal.scan.Stretch;
import dev.lakehouse.bronze.internal.scan.TreeRecords;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.text.Names;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/**
 * A stretch of one file, with all that a task needs to read it.
 *
 * @param size of the whole file
 * @param bytes about how many of those the stretch takes
 * @param order the file's place among those of the scan
 * @param notations a code for each wanted column
 */
record Split(
    String name,
    long size,
    long bytes,
    long order,
    Stretch stretch,
    String notations,
    List<Field> fields)
    implements Serializable {
  /** Where an output column comes from. */
  enum Kind {
    VALUE,
    FILE,
    LINE,
    FILE_ORDER,
    PROBLEM,
    RAW,
    NOTATION;

    /** The kind for one of {@link RecordColumns}. */
    static Kind of(String recordColumn) {
      return recordColumn.equals(RecordColumns.NOTATION)
          ? NOTATION
          : valueOf(recordColumn.substring(1).toUpperCase(Locale.ROOT));
    }
  }

  /**
   * An output column. A {@code VALUE} is at {@code position} in a header, or at a path.
   *
   * @param asText whether a line or a file order is wanted as text, not as a number
   */
  record Field(Kind kind, int position, List<String> paths, boolean asText)
      implements Serializable {}

  Records open() throws IOException {
    List<List<String>> paths = fields.stream().map(Field::paths).toList();
    Dialect.Format format = stretch.dialect().format();
    return switch (format) {
      case DELIMITED, XLSX ->
          new DelimitedRecords(stretch, fields.stream().mapToInt(Field::position).toArray());
      case JSON, JSON_LINES -> new TreeRecords(new JsonTrees(stretch), paths);
      case PARQUET, ORC ->
          new TreeRecords(
              ColumnarRows.open(
                  Addresses.path(stretch.file()),
                  format,
                  startsOneOf(paths),
                  stretch.start().offset(),
                  stretch.end()),
              paths);
    };
  }

  /** Accepts the top-level columns that the paths lead into. */
  private static Predicate<String> startsOneOf(List<List<String>> paths) {
    List<String> wanted =
        paths.stream().flatMap(List::stream).map(path -> Names.loose(path) + ".").toList();
    return column -> wanted.stream().anyMatch(path -> path.startsWith(Names.loose(column) + "."));
  }
}
