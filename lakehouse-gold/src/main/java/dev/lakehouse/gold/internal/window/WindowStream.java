package dev.lakehouse.gold.internal.window;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.gold.internal.window.spark.Feed;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.streaming.StateOperatorProgress;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * One window table's streaming query. It takes batch after batch until it is closed, and gives the
 * windows that each changed.
 */
final class WindowStream implements AutoCloseable {
  private static final String FLOOR = WindowQuery.PREFIX + "floor";
  private static final String WATERMARK = WindowQuery.PREFIX + "watermark";
  private static final String EXPIRY = WindowQuery.PREFIX + "expiry";

  /**
   * Spark's watermark starts at 1970 and would drop older rows, so it is shown times that are this
   * much later.
   */
  private static final Duration SHIFT = Duration.ofDays(2100 * 365);

  private static final ImmutableMap<String, String> SETTINGS =
      ImmutableMap.<String, String>builder()
          .put("spark.sql.streaming.checkpointFileManagerClass", SparkVersions.checkpointManager())
          .put("spark.sql.adaptive.enabled", "false")
          // The table's "closed" follows from the watermark alone, so evicting can wait for the
          // next batch.
          .put("spark.sql.streaming.noDataMicroBatches.enabled", "false")
          // No batch is ever run again from the checkpoint.
          .put("spark.sql.streaming.minBatchesToRetain", "2")
          .put("spark.sql.streaming.maxBatchesToRetainInMemory", "1")
          .put("spark.sql.streaming.numRecentProgressUpdates", "10")
          // State files have checksums of their own inside their compression.
          .put("spark.sql.streaming.checkpoint.fileChecksum.enabled", "false")
          .buildOrThrow();

  /** The windows that a batch changed, and the state after it. */
  record Changed(TableFiles windows, long stateRows, long stateBytes) {}

  private record Running(String folder, Feed feed, StreamingQuery query) {}

  private final SparkSession spark;
  private final WindowQuery windows;
  private final Checkpoint checkpoint;
  private final Optional<Integer> partitions;
  private @Nullable Running running;
  private volatile @Nullable TableSink sink;
  private volatile @Nullable StagedTable written;

  /** Starts nothing yet. {@code folder} is the checkpoint's. */
  WindowStream(SparkSession spark, WindowQuery windows, Path folder, Optional<Integer> partitions) {
    this.spark = spark;
    this.windows = windows;
    this.partitions = partitions;
    checkpoint = new Checkpoint(folder);
  }

  WindowQuery windows() {
    return windows;
  }

  Checkpoint checkpoint() {
    return checkpoint;
  }

  boolean isRunning() {
    return running != null;
  }

  /** Drops the state and its checkpoint. */
  Checkpoint.Stamp reset() throws IOException {
    close();
    checkpoint.clear();
    return Checkpoint.Stamp.fresh(partitions.orElse(spark.sparkContext().defaultParallelism()));
  }

  /**
   * Counts rows into the windows that end after {@code floor}, and writes those that change into
   * {@code folder}.
   *
   * @param rows with the columns that the query uses; none of them may be late
   * @param watermark the one after this batch
   */
  Changed feed(Checkpoint.Stamp from, Dataset<Row> rows, long floor, long watermark, Path folder)
      throws IOException {
    Dataset<Row> batch =
        rows.select(
            functions.col("*"),
            Clock.parameter(floor).as(FLOOR),
            Clock.parameter(watermark + Clock.micros(SHIFT)).as(WATERMARK));
    checkpoint.unstamp();
    sink = new TableSink(spark, windows.aggregated(), Storage.plain(TableFormat.PARQUET), folder);
    written = null;
    if (running == null || !running.folder().equals(from.stream())) {
      close();
      running = start(from, batch.schema().asNullable());
    }
    running.feed().offer(batch);
    running.query().processAllAvailable();
    StagedTable changed = written;
    if (changed == null) {
      throw new IOException("the checkpoint is ahead of its stamp");
    }
    StateOperatorProgress state = running.query().lastProgress().stateOperators()[0];
    return new Changed(changed.files(), state.numRowsTotal(), state.memoryUsedBytes());
  }

  @Override
  public void close() {
    Running stopping = running;
    running = null;
    if (stopping != null) {
      try {
        stopping.query().stop();
      } catch (TimeoutException e) {
        throw new IllegalStateException("The stream did not stop", e);
      } finally {
        stopping.feed().stop();
      }
    }
  }

  /**
   * Spark's watermark is taken from a column of its own, so that it is ours and no row can move it.
   */
  private Running start(Checkpoint.Stamp from, StructType schema) throws IOException {
    SparkSession session = Sessions.workingCopy(spark);
    SETTINGS.forEach(session.conf()::set);
    FileIO.of(checkpoint.spark(from)).sparkOptions().forEach(session.conf()::set);
    session.conf().set("spark.sql.shuffle.partitions", from.partitions());
    Feed feed = new Feed(session, schema, from.batches());
    Dataset<Row> rows = feed.open().withWatermark(WATERMARK, "0 seconds");
    Column end = WindowQuery.ASSIGNED.getField("end");
    Dataset<Row> assigned =
        windows
            .assign(rows)
            .where(end.gt(functions.col(FLOOR)))
            .select(
                functions.col("*"),
                WindowQuery.shift(end, SHIFT).as(EXPIRY, rows.schema().apply(WATERMARK).metadata()))
            .drop(WATERMARK);
    VoidFunction2<Dataset<Row>, Long> write =
        (changed, number) -> written = requireNonNull(sink).stage(changed, windows.table().name());
    try {
      return new Running(
          from.stream(),
          feed,
          windows
              .aggregate(assigned, functions.col(EXPIRY))
              .writeStream()
              .outputMode("update")
              .option("checkpointLocation", Addresses.of(checkpoint.spark(from)))
              .foreachBatch(write)
              .start());
    } catch (TimeoutException e) {
      feed.stop();
      throw new IOException("an earlier stream on the checkpoint did not stop", e);
    }
  }
}
