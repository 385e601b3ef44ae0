package dev.lakehouse.core.internal.table.writing.spark;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.LocalDisk;
import dev.lakehouse.core.internal.store.PortablePath;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.PartitionValues;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.files.spark.FileFormats;
import dev.lakehouse.core.internal.table.writing.Footers;
import dev.lakehouse.core.internal.table.writing.OrcTimes;
import dev.lakehouse.core.internal.table.writing.PendingFile;
import java.io.Closeable;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.IntStream;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.task.TaskAttemptContextImpl;
import org.apache.spark.TaskContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.ProjectingInternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.execution.datasources.OutputWriter;
import org.apache.spark.sql.execution.datasources.OutputWriterFactory;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import scala.jdk.javaapi.CollectionConverters;

/**
 * Stages one table's files from inside Spark tasks, with Spark's own writers.
 *
 * <p>{@code DataFrameWriter} writes one table in a job. With sinks, a single pass over the input
 * feeds a table and its quarantine, and tells the driver exactly which files hold which rows.
 */
public final class TableSink implements Serializable {
  private static final long serialVersionUID = 1L;

  private static final int ROWS_BETWEEN_SIZE_CHECKS = 256;

  /** The memory that a file of one row group may take. It has a third of that on the disk. */
  private static final long MOST_HELD_BYTES = 48L << 20;

  private static final int USUAL_COMPRESSION = 3;
  private static final int ONE_ROW_IN = 16;

  private final PortablePath folder;
  private final TableFormat format;
  private final StructType schema;
  private final StructType kept;
  private final int[] partitionOrdinals;
  private final int[] dataOrdinals;
  private final StructType dataSchema;
  private final Footers footers;
  private final long fileSize;
  private final boolean hasOneGroup;
  private final long created = ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now());
  private final OutputWriterFactory writers;

  /**
   * Hadoop's own form compresses each of its thousand settings apart, which takes longer than
   * writing a small table.
   */
  private final Broadcast<HashMap<String, String>> settings;

  public TableSink(SparkSession spark, StructType columns, Storage storage, Path folder)
      throws IOException {
    this.folder = new PortablePath(Files.createDirectories(folder));
    format = storage.format();
    schema = SqlTypes.stored(columns);
    kept =
        new StructType(
            Arrays.stream(schema.fields())
                .filter(field -> !storage.omitted().contains(field.name()))
                .toArray(StructField[]::new));
    partitionOrdinals =
        storage.layout().partitionBy().stream()
            .mapToInt(name -> SqlTypes.indexOf(columns, name).orElseThrow())
            .toArray();
    dataOrdinals =
        IntStream.range(0, columns.size())
            .filter(i -> !storage.omitted().contains(schema.fields()[i].name()))
            .filter(i -> Arrays.stream(partitionOrdinals).noneMatch(partition -> partition == i))
            .toArray();
    dataSchema =
        new StructType(
            Arrays.stream(dataOrdinals)
                .mapToObj(i -> schema.fields()[i])
                .toArray(StructField[]::new));
    Job job = Job.getInstance(LocalDisk.use(Sessions.hadoopSettings(spark)));
    footers = new Footers(dataSchema, storage.layout());
    fileSize = storage.layout().fileSize().orElse(Long.MAX_VALUE);
    hasOneGroup = storage.layout().deletionVectors();
    writers = FileFormats.writers(spark, job, storage, dataSchema);
    HashMap<String, String> all = new HashMap<>();
    job.getConfiguration().forEach(setting -> all.put(setting.getKey(), setting.getValue()));
    settings = Sessions.context(spark).broadcast(all);
  }

  /** Writes all of a dataset's rows, in one job. */
  public StagedTable stage(Dataset<Row> rows, String jobName) {
    SideBySide.Work<String, Boolean> writeAll =
        (task, writers) -> {
          Writer writer = writers.apply(jobName);
          while (task.hasNext()) {
            writer.write(task.next());
          }
          return true;
        };
    return SideBySide.stage(rows, jobName, Map.of(jobName, this), writeAll).table(jobName);
  }

  /** A writer for one task. */
  public Writer open() {
    return new Writer();
  }

  /** The table that the tasks' files make up. */
  public StagedTable staged(List<DataFile> written) {
    List<String> partitionBy =
        Arrays.stream(partitionOrdinals).mapToObj(i -> schema.fields()[i].name()).toList();
    return StagedTable.of(format, new TableFiles(folder.path(), kept.json(), partitionBy, written));
  }

  /**
   * Starts a new file whenever the partition values change, so rows should come grouped by them.
   */
  public final class Writer implements Closeable {
    private final TaskAttemptContext context =
        new TaskAttemptContextImpl(new JobConf(/* loadDefaults= */ false), new TaskAttemptID());
    private final ProjectingInternalRow data =
        new ProjectingInternalRow(
            dataSchema,
            CollectionConverters.asScala(
                    Arrays.stream(dataOrdinals).<Object>mapToObj(i -> i).toList())
                .toIndexedSeq());
    private final Object[] partition = new Object[partitionOrdinals.length];
    private final List<DataFile> written = new ArrayList<>();
    private final @Nullable OrcTimes orcTimes =
        format == TableFormat.ORC ? new OrcTimes(dataSchema) : null;
    private @Nullable OutputWriter file;
    private @Nullable PendingFile draft;

    private long rowsInFile;

    /** A file of one row group is in memory until it ends, so some rows are weighed instead. */
    private final @Nullable UnsafeProjection scales =
        hasOneGroup ? UnsafeProjection.create(dataSchema) : null;

    private long heldBytes;

    private Writer() {
      settings.value().forEach(context.getConfiguration()::set);
      FileIO.of(folder.path()).requireShared(folder.path());
      if (format == TableFormat.ORC) {
        FileFormats.requireUtcFor(dataSchema);
      }
    }

    /** Writes a row that starts with the table's columns. Any further columns are ignored. */
    public void write(InternalRow row) throws IOException {
      if (file == null || !isInPartition(row) || isFull()) {
        finishFile();
        for (int i = 0; i < partition.length; i++) {
          partition[i] = InternalRow.copyValue(partitionValue(row, i));
        }
        file = startFile();
        rowsInFile = 0;
        heldBytes = 0;
      }
      data.project(row);
      if (orcTimes != null) {
        orcTimes.check(data);
      }
      file.write(data);
      if (rowsInFile++ % ONE_ROW_IN == 0 && scales != null) {
        heldBytes += (long) ONE_ROW_IN * scales.apply(data).getSizeInBytes();
      }
    }

    /** Ends the last file. Files of a task that never gets here are not committed. */
    public ImmutableList<DataFile> finish() throws IOException {
      finishFile();
      return ImmutableList.copyOf(written);
    }

    @Override
    public void close() throws IOException {
      try (PendingFile unused = draft) {
        draft = null;
        closeFile();
      }
    }

    private void closeFile() {
      OutputWriter open = file;
      file = null;
      if (open != null) {
        open.close();
      }
    }

    private boolean isFull() {
      if (hasOneGroup) {
        return rowsInFile % ONE_ROW_IN == 0
            && (heldBytes >= MOST_HELD_BYTES || heldBytes / USUAL_COMPRESSION >= fileSize);
      }
      // A file grows by a row group at a time, so stopping an eighth short centres the sizes on
      // the target.
      return fileSize != Long.MAX_VALUE
          && rowsInFile % ROWS_BETWEEN_SIZE_CHECKS == 0
          && requireNonNull(draft).onDisk().toFile().length() >= fileSize - fileSize / 8;
    }

    private OutputWriter startFile() throws IOException {
      // Names sort in the order of the rows, then by age, and no two attempts at a task share one.
      // DataFile.writeId reads the first half of the UUID.
      String name =
          String.format(
              Locale.ROOT,
              "part-%05d-%04d-%s%s",
              TaskContext.getPartitionId(),
              written.size(),
              new UUID(created << 8, UUID.randomUUID().getLeastSignificantBits()),
              writers.getFileExtension(context));
      draft = new PendingFile(folder.path().resolve(name));
      return writers.newInstance(Addresses.of(draft.onDisk()), dataSchema, context);
    }

    private void finishFile() throws IOException {
      if (file == null) {
        return;
      }
      closeFile();
      PendingFile finished = requireNonNull(draft);
      finished.keep();

      Map<String, @Nullable String> values = new LinkedHashMap<>();
      for (int i = 0; i < partition.length; i++) {
        StructField field = schema.fields()[partitionOrdinals[i]];
        PartitionValues.requireInCalendar(field, partition[i]);
        values.put(field.name(), PartitionValues.toText(partition[i], field.dataType()));
      }

      written.add(footers.describe(finished.onDisk(), values));
      close();
    }

    private boolean isInPartition(InternalRow row) {
      for (int i = 0; i < partition.length; i++) {
        if (!Objects.equals(partition[i], partitionValue(row, i))) {
          return false;
        }
      }
      return true;
    }

    private @Nullable Object partitionValue(InternalRow row, int index) {
      int ordinal = partitionOrdinals[index];
      return row.isNullAt(ordinal) ? null : row.get(ordinal, schema.fields()[ordinal].dataType());
    }
  }
}
