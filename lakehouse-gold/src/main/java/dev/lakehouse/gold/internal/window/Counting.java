package dev.lakehouse.gold.internal.window;

import dev.lakehouse.core.WindowAccount.Position;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.SideBySide;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Counts a batch's rows into the windows that were open before it, and into new ones.
 *
 * @param rows those that count, of which there are {@code size}
 * @param from the watermark before the batch
 * @param to the watermark after it
 */
record Counting(
    WindowStream stream,
    Dataset<Row> rows,
    long size,
    long from,
    long to,
    TableSink table,
    Path scratch) {
  private static final Logger LOG = LoggerFactory.getLogger(Counting.class);
  private static final String AGE = WindowQuery.PREFIX + "age";

  /** A stream keeps every window of a batch in memory, even those that the batch itself closes. */
  private static final long MOST_STREAMED_ROWS = 2_000_000;

  /** Up to this many windows go through one task, which saves a shuffle. */
  private static final long FEW_WINDOWS = 500_000;

  /** Closed and open windows get files of their own, so that a closed window is written once. */
  private enum To {
    CLOSED,
    /** Takes nothing if the table does not show its open windows. */
    OPEN,
    CHECKPOINT
  }

  /** The source rows that some windows count, and those that the open ones among them do. */
  private record Totals(long rows, long openRows) implements Serializable {}

  /**
   * The windows that were open before a batch and those that it began, as they are after it.
   *
   * @param rows the source rows that all these windows count
   * @param openRows those that the open ones count
   * @param checkpoint the stamp after the batch
   */
  record Counted(
      StagedTable closed,
      TableFiles open,
      long rows,
      long openRows,
      WindowStream.Changed stream,
      Checkpoint.Stamp checkpoint) {
    Position position(Clock.Verdict verdict) {
      List<String> files = open.files().stream().map(DataFile::name).toList();
      return new Position(
          verdict.clock(), verdict.unconfirmed(), openRows, files, checkpoint.token());
    }

    long openWindows() {
      return checkpoint.open().stream().mapToLong(DataFile::rows).sum();
    }
  }

  /** Goes on from the checkpoint, or gives nothing if that cannot serve. */
  Optional<Counted> resume(Position position, Consumer<String> warnings) throws IOException {
    Checkpoint checkpoint = stream.checkpoint();
    String mended = " It is made again from the tables, and no row is lost.";
    String subject = "The checkpoint of table " + Words.quote(stream.windows().table().name());
    Optional<Checkpoint.Stamp> stamp = checkpoint.stampedWith(position.checkpoint());
    if (!checkpoint.exists() && !position.checkpoint().isEmpty()) {
      warnings.accept(subject + " is gone." + mended);
    }
    if (stamp.isEmpty()
        || size > MOST_STREAMED_ROWS
        || (!stream.isRunning() && checkpoint.isSlowToLoad(stamp.get()))) {
      return Optional.empty();
    }
    try {
      WindowStream.Changed changed =
          stream.feed(stamp.get(), rows, from, to, scratch.resolve("_changed"));
      Counted counted = write(merge(stamp.get(), changed.windows()), changed, stamp.get());
      if (counted.rows() == position.openRows() + size
          && counted.closed().rows() + counted.openWindows() == changed.stateRows()) {
        return Optional.of(counted);
      }
      warnings.accept(subject + " does not agree with the tables." + mended);
    } catch (Exception e) {
      // If the rows are at fault and not the checkpoint, the same error comes again without it.
      LOG.warn("{} could not take the batch.{}", subject, mended, e);
    }
    return Optional.empty();
  }

  /**
   * Starts a new checkpoint. Windows that this batch closes take a plain aggregation, which can
   * spill to disk, and only those that stay open enter the stream.
   *
   * @param earlier the counted rows of the windows that were open before the batch
   */
  Counted restart(Optional<Dataset<Row>> earlier) throws IOException {
    WindowQuery query = stream.windows();
    LOG.info("Starting a new checkpoint for {}", query.table().name());
    Dataset<Row> both = earlier.map(rows::union).orElse(rows);
    Checkpoint.Stamp fresh = stream.reset();
    Dataset<Row> recent =
        both.where(query.time().gt(Clock.instant(to).minus(query.table().window().size())));
    WindowStream.Changed open = stream.feed(fresh, recent, to, to, scratch.resolve("_open"));
    Column end = WindowQuery.ASSIGNED.getField("end");
    Dataset<Row> closed =
        query.aggregate(
            query.assign(both).where(end.gt(Clock.instant(from)).and(end.leq(Clock.instant(to)))));
    Dataset<Row> all = closed.union(SparkTable.read(rows.sparkSession(), open.windows()));
    return write(
        query.table().storage().forPart().layout().arrangesRows() ? all : all.hint("rebalance"),
        open,
        fresh);
  }

  /** The windows that were open, with new values for those that changed. */
  private Dataset<Row> merge(Checkpoint.Stamp stamp, TableFiles changed) {
    TableFiles before =
        new TableFiles(
            stream.checkpoint().openWindows(), changed.schemaJson(), List.of(), stamp.open());
    Dataset<Row> both =
        SparkTable.read(rows.sparkSession(), changed)
            .withColumn(AGE, functions.lit(0))
            .union(SparkTable.read(rows.sparkSession(), before).withColumn(AGE, functions.lit(1)));
    return (before.rows() + changed.rows() <= FEW_WINDOWS ? both.coalesce(1) : both)
        .withColumn(
            AGE,
            functions.row_number().over(Window.partitionBy(stream.windows().key()).orderBy(AGE)))
        .where(functions.col(AGE).equalTo(1))
        .drop(AGE);
  }

  /** Writes windows that have been through {@link WindowQuery#aggregate}, in one job. */
  private Counted write(Dataset<Row> windows, WindowStream.Changed changed, Checkpoint.Stamp before)
      throws IOException {
    WindowQuery query = stream.windows();
    // The table's writer takes the first columns of a row, and the checkpoint's takes all.
    StructType columns = query.schema().add(WindowQuery.ROWS, DataTypes.LongType);
    TableSink checkpoint =
        new TableSink(
            rows.sparkSession(),
            columns,
            Storage.plain(TableFormat.PARQUET),
            stream.checkpoint().openWindows());
    Dataset<Row> flagged =
        windows
            .withColumn(WindowQuery.CLOSED, functions.col(WindowQuery.END).leq(Clock.parameter(to)))
            .select(
                Arrays.stream(columns.fieldNames()).map(SqlTypes::column).toArray(Column[]::new));
    int closedAt = query.schema().fieldIndex(WindowQuery.CLOSED);
    TableLayout layout = query.table().storage().forPart().layout();
    boolean showsOpen = query.table().showsOpen();
    SideBySide<To, Totals> staged =
        SideBySide.stage(
            layout.arrangesRows()
                ? Layouts.arrange(flagged, layout)
                : flagged.sortWithinPartitions(query.key()),
            query.table().name(),
            Map.of(To.CLOSED, table, To.OPEN, table, To.CHECKPOINT, checkpoint),
            (task, writers) -> route(task, closedAt, showsOpen, writers));
    return new Counted(
        staged.table(To.CLOSED),
        staged.table(To.OPEN).files(),
        staged.results().stream().mapToLong(Totals::rows).sum(),
        staged.results().stream().mapToLong(Totals::openRows).sum(),
        changed,
        before.next(staged.table(To.CHECKPOINT).files().files()));
  }

  private static Totals route(
      Iterator<InternalRow> windows,
      int closedAt,
      boolean showsOpen,
      Function<To, TableSink.Writer> writers)
      throws IOException {
    int rowsAt = closedAt + 1;
    long rows = 0;
    long openRows = 0;
    while (windows.hasNext()) {
      InternalRow window = windows.next();
      rows += window.getLong(rowsAt);
      if (window.getBoolean(closedAt)) {
        writers.apply(To.CLOSED).write(window);
      } else {
        openRows += window.getLong(rowsAt);
        writers.apply(To.CHECKPOINT).write(window);
        if (showsOpen) {
          writers.apply(To.OPEN).write(window);
        }
      }
    }
    return new Totals(rows, openRows);
  }
}
