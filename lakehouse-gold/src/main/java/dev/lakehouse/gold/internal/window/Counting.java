package dev.lakehouse.gold.internal.window;

import dev.lakehouse.core.internal.lake.WindowAccount;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.internal.text.Words;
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

/** Counts a batch's rows into the windows that were open before it, and into new ones. */
final class Counting {
  private static final Logger LOG = LoggerFactory.getLogger(Counting.class);
  private static final String AGE = WindowQuery.PREFIX + "age";

  /** A stream keeps every window of a batch in memory, even those that the batch itself closes. */
  private static final long MOST_STREAMED_ROWS = 2_000_000;

  /** Up to this many windows go through one task, which saves a shuffle. */
  private static final long FEW_WINDOWS = 500_000;

  /** {@code checkpoint} is the stamp after the batch. */
  record Counted(WindowFiles files, WindowStream.Changed stream, Checkpoint.Stamp checkpoint) {}

  /** The rows that count, their number, and the watermarks before and after them. */
  record Batch(Dataset<Row> rows, long size, long from, long to) {}

  private final WindowStream stream;
  private final WindowQuery query;
  private final Checkpoint checkpoint;
  private final WindowAccount.Position position;
  private final TableSink table;
  private final Path scratch;

  Counting(WindowStream stream, WindowAccount.Position position, TableSink table, Path scratch) {
    this.stream = stream;
    this.position = position;
    this.table = table;
    this.scratch = scratch;
    query = stream.windows();
    checkpoint = stream.checkpoint();
  }

  /** Goes on from the checkpoint, or gives nothing if that cannot serve. */
  Optional<Counted> resume(Batch batch, Consumer<String> warnings) throws IOException {
    String mended = " It is made again from the tables, and no row is lost.";
    String subject = "The checkpoint of table " + Words.quote(query.table().name());
    Optional<Checkpoint.Stamp> stamp = checkpoint.stampedWith(position.checkpoint());
    if (!checkpoint.exists() && !position.checkpoint().isEmpty()) {
      warnings.accept(subject + " is gone." + mended);
    }
    if (stamp.isEmpty()
        || batch.size() > MOST_STREAMED_ROWS
        || (!stream.isRunning() && checkpoint.isSlowToLoad(stamp.get()))) {
      return Optional.empty();
    }
    try {
      WindowStream.Changed changed =
          stream.feed(
              stamp.get(), batch.rows(), batch.from(), batch.to(), scratch.resolve("_changed"));
      Counted counted = write(merge(stamp.get(), changed.windows()), batch, changed, stamp.get());
      if (counted.files().rows() == position.openRows() + batch.size()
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
  Counted restart(Batch batch, Optional<Dataset<Row>> earlier) throws IOException {
    LOG.info("Starting a new checkpoint for {}", query.table().name());
    Dataset<Row> rows = earlier.map(batch.rows()::union).orElse(batch.rows());
    Checkpoint.Stamp fresh = stream.reset();
    Dataset<Row> recent =
        rows.where(query.time().gt(Clock.instant(batch.to()).minus(query.table().window().size())));
    WindowStream.Changed open =
        stream.feed(fresh, recent, batch.to(), batch.to(), scratch.resolve("_open"));
    Column end = WindowQuery.ASSIGNED.getField("end");
    Dataset<Row> closed =
        query.aggregate(
            query
                .assign(rows)
                .where(
                    end.gt(Clock.instant(batch.from())).and(end.leq(Clock.instant(batch.to())))));
    Dataset<Row> all = closed.union(SparkTable.read(stream.spark(), open.windows()));
    return write(
        query.table().storage().forPart().layout().arrangesRows() ? all : all.hint("rebalance"),
        batch,
        open,
        fresh);
  }

  /** The windows that were open, with new values for those that changed. */
  private Dataset<Row> merge(Checkpoint.Stamp stamp, TableFiles changed) {
    TableFiles before =
        new TableFiles(
            checkpoint.openWindows(),
            query.aggregated().asNullable().json(),
            List.of(),
            stamp.open());
    Dataset<Row> both =
        SparkTable.read(stream.spark(), changed)
            .withColumn(AGE, functions.lit(0))
            .union(SparkTable.read(stream.spark(), before).withColumn(AGE, functions.lit(1)));
    return (before.rows() + changed.rows() <= FEW_WINDOWS ? both.coalesce(1) : both)
        .withColumn(AGE, functions.row_number().over(Window.partitionBy(query.key()).orderBy(AGE)))
        .where(functions.col(AGE).equalTo(1))
        .drop(AGE);
  }

  private Counted write(
      Dataset<Row> windows, Batch batch, WindowStream.Changed changed, Checkpoint.Stamp before)
      throws IOException {
    TableSink saved =
        new TableSink(
            stream.spark(),
            WindowFiles.savedSchema(query),
            Storage.plain(TableFormat.PARQUET),
            checkpoint.openWindows());
    WindowFiles files = WindowFiles.write(query, windows, batch.to(), table, saved);
    return new Counted(files, changed, before.next(files.saved()));
  }
}
