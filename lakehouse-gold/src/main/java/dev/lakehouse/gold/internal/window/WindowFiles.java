package dev.lakehouse.gold.internal.window;

import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * Windows written out by one job. Closed and open ones get files of their own, so that a closed
 * window is written once.
 *
 * @param open the table's files of open windows; none if it does not show them
 * @param saved the open windows again, for the checkpoint
 * @param rows the source rows that all these windows count
 * @param openRows those that the open ones count
 */
record WindowFiles(
    List<DataFile> closed, List<DataFile> open, List<DataFile> saved, long rows, long openRows)
    implements Serializable {
  /** The windows of {@code aggregated} have been through {@link WindowQuery#aggregate}. */
  static WindowFiles write(
      WindowStream stream, Dataset<Row> aggregated, long watermark, TableSink table)
      throws IOException {
    WindowQuery query = stream.windows();
    TableSink checkpoint =
        new TableSink(
            stream.spark(),
            query.schema().add(WindowQuery.ROWS, DataTypes.LongType),
            Storage.plain(TableFormat.PARQUET),
            stream.checkpoint().openWindows());
    int closedAt = query.schema().fieldIndex(WindowQuery.CLOSED);
    Column isClosed = functions.col(WindowQuery.END).leq(Clock.parameter(watermark));
    // The table's writer takes the first columns of a row, and the checkpoint's takes all.
    Dataset<Row> rows =
        aggregated.select(
            Stream.concat(
                    Arrays.stream(aggregated.columns()).limit(closedAt).map(SqlTypes::column),
                    Stream.of(isClosed.as(WindowQuery.CLOSED), functions.col(WindowQuery.ROWS)))
                .toArray(Column[]::new));
    TableLayout layout = query.table().storage().forPart().layout();
    boolean showsOpen = query.table().showsOpen();
    List<WindowFiles> parts =
        Tasks.run(
            layout.arrangesRows()
                ? Layouts.arrange(rows, layout)
                : rows.sortWithinPartitions(query.key()),
            query.table().name(),
            task -> route(task, closedAt, showsOpen, table, checkpoint));
    return new WindowFiles(
        parts.stream().flatMap(part -> part.closed.stream()).toList(),
        parts.stream().flatMap(part -> part.open.stream()).toList(),
        parts.stream().flatMap(part -> part.saved.stream()).toList(),
        parts.stream().mapToLong(WindowFiles::rows).sum(),
        parts.stream().mapToLong(WindowFiles::openRows).sum());
  }

  long openWindows() {
    return saved.stream().mapToLong(DataFile::rows).sum();
  }

  long windows() {
    return openWindows() + closed.stream().mapToLong(DataFile::rows).sum();
  }

  private static WindowFiles route(
      Iterator<InternalRow> windows,
      int closedAt,
      boolean showsOpen,
      TableSink table,
      TableSink checkpoint)
      throws IOException {
    int rowsAt = closedAt + 1;
    long rows = 0;
    long openRows = 0;
    try (TableSink.Writer closed = table.open();
        TableSink.Writer open = table.open();
        TableSink.Writer saved = checkpoint.open()) {
      while (windows.hasNext()) {
        InternalRow window = windows.next();
        rows += window.getLong(rowsAt);
        if (window.getBoolean(closedAt)) {
          closed.write(window);
        } else {
          openRows += window.getLong(rowsAt);
          saved.write(window);
          if (showsOpen) {
            open.write(window);
          }
        }
      }
      return new WindowFiles(closed.finish(), open.finish(), saved.finish(), rows, openRows);
    }
  }
}
