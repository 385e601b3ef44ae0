package dev.lakehouse.gold.internal.window;

import dev.lakehouse.core.WindowAccount.Position;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.functions;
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

  /** {@code checkpoint} is the stamp after the batch. */
  record Counted(WindowFiles files, WindowStream.Changed stream, Checkpoint.Stamp checkpoint) {
    Position position(Clock.Verdict verdict) {
      List<String> open = files.open().stream().map(DataFile::name).toList();
      return new Position(
          verdict.clock(), verdict.unconfirmed(), files.openRows(), open, checkpoint.token());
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
      if (counted.files().rows() == position.openRows() + size
          && counted.files().windows() == changed.stateRows()) {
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
    Dataset<Row> all = closed.union(SparkTable.read(stream.spark(), open.windows()));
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
        SparkTable.read(stream.spark(), changed)
            .withColumn(AGE, functions.lit(0))
            .union(SparkTable.read(stream.spark(), before).withColumn(AGE, functions.lit(1)));
    return (before.rows() + changed.rows() <= FEW_WINDOWS ? both.coalesce(1) : both)
        .withColumn(
            AGE,
            functions.row_number().over(Window.partitionBy(stream.windows().key()).orderBy(AGE)))
        .where(functions.col(AGE).equalTo(1))
        .drop(AGE);
  }

  private Counted write(Dataset<Row> windows, WindowStream.Changed changed, Checkpoint.Stamp before)
      throws IOException {
    WindowFiles files = WindowFiles.write(stream, windows, to, table);
    return new Counted(files, changed, before.next(files.saved()));
  }
}
