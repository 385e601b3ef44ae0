package dev.lakehouse.core.internal.table.files.spark;

import com.google.common.primitives.Ints;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.LocalDisk;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.FileStatistics;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.Job;
import org.apache.orc.OrcFile;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.datasources.FileFormat;
import org.apache.spark.sql.execution.datasources.OutputWriterFactory;
import org.apache.spark.sql.execution.datasources.orc.OrcFileFormat;
import org.apache.spark.sql.execution.datasources.orc.OrcUtils;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.execution.datasources.parquet.SparkToParquetSchemaConverter;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import scala.jdk.javaapi.CollectionConverters;

/** Sets up Spark's writers for a table's format and layout. */
public final class FileFormats {
  /**
   * In an ordered table, groups of this many rows give a reader something to skip however small the
   * table is.
   */
  private static final int ORDERED_GROUP_ROWS = 100_000;

  private static final int ORDERED_PAGE_ROWS = 5_000;
  private static final long USUAL_GROUP_BYTES = 128L << 20;

  /**
   * A column that fills a dictionary of this size seldom gains from one, and filling it is slow.
   */
  private static final int DICTIONARY_BYTES = 256 << 10;

  /**
   * For all columns together. Beyond the processor's cache, each look into a dictionary is slow.
   */
  private static final int ALL_DICTIONARIES_BYTES = 8 << 20;

  private static final int LEAST_DICTIONARY_BYTES = 2 << 10;

  /**
   * A file's size shows only when a group has been written, so this is how near it gets to its
   * target.
   */
  private static final int LEAST_GROUPS_IN_A_FILE = 4;

  private FileFormats() {}

  public static OutputWriterFactory writers(
      SparkSession spark, Job job, Storage storage, StructType columns) {
    TableLayout layout = storage.layout();
    boolean isOrc = storage.format() == TableFormat.ORC;
    if (isOrc) {
      requireUtcFor(columns);
      configureOrc(job.getConfiguration(), layout);
    } else {
      configureParquet(job.getConfiguration(), layout, columns.size());
    }
    String codec =
        switch (layout.compression()) {
          case GZIP -> isOrc ? "zlib" : "gzip";
          case LZ4 -> isOrc ? "lz4" : "lz4_raw";
          case SNAPPY, ZSTD, NONE -> layout.compression().key();
        };
    return of(isOrc)
        .prepareWrite(
            spark,
            job,
            scala.collection.immutable.Map.from(
                CollectionConverters.asScala(Map.of("compression", codec))),
            columns);
  }

  public static FileFormat reader(TableFiles table) {
    boolean isOrc = table.files().stream().anyMatch(DataFile::isOrc);
    if (isOrc) {
      requireUtcFor(table.schema());
    }
    return of(isOrc);
  }

  /**
   * Spark stores a timestamp in ORC as the time on the JVM's clock, and so moves it when writer and
   * reader differ.
   */
  public static void requireUtcFor(StructType columns) {
    if (!ZoneId.systemDefault().normalized().equals(ZoneOffset.UTC)
        && columns.existsRecursively(type -> type.equals(DataTypes.TimestampType))) {
      throw LakehouseException.failed(
          "Spark would shift the timestamps of an ORC table, because Java's time zone is "
              + ZoneId.systemDefault()
              + ". Start Java with -Duser.timezone=UTC, or use another format.");
    }
  }

  /** Writes a file without rows to a disk, and needs no session. */
  public static void writeEmpty(TableFormat format, StructType columns, Path file)
      throws IOException {
    if (format == TableFormat.ORC) {
      OrcFile.WriterOptions options = OrcFile.writerOptions(LocalDisk.use(new Configuration()));
      OrcFile.createWriter(
              Addresses.forHadoop(file), options.setSchema(OrcUtils.orcTypeDescription(columns)))
          .close();
    } else {
      SQLConf settings = new SQLConf();
      settings.setConfString("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS");
      MessageType schema = new SparkToParquetSchemaConverter(settings).convert(columns);
      ExampleParquetWriter.builder(new LocalOutputFile(file)).withType(schema).build().close();
    }
  }

  private static void configureOrc(Configuration settings, TableLayout layout) {
    groupBytes(layout).ifPresent(bytes -> settings.setLong("orc.stripe.size", bytes));
    // Padding to the blocks of HDFS would fill small files with zeros.
    settings.setIfUnset("orc.block.padding", "false");
  }

  private static void configureParquet(Configuration settings, TableLayout layout, int columns) {

    // Parquet drops the statistics of a column whose bounds are long.
    settings.setInt("parquet.statistics.truncate.length", 4 * FileStatistics.LONGEST_TEXT);
    settings.setIfUnset(
        "parquet.dictionary.page.size",
        Integer.toString(
            Ints.constrainToRange(
                ALL_DICTIONARIES_BYTES / Math.max(1, columns),
                LEAST_DICTIONARY_BYTES,
                DICTIONARY_BYTES)));
    if (layout.deletionVectors()) {
      // The SQL engine of delta-rs 1.5 hides the wrong rows once it skips or splits off a part of a
      // file. So a file has no parts: one row group, with one page for each column.
      for (String rows : List.of("row.count.limit", "size.row.check.min", "size.row.check.max")) {
        settings.setInt("parquet.page." + rows, Integer.MAX_VALUE);
      }
      return;
    }
    groupBytes(layout).ifPresent(bytes -> settings.setLong("parquet.block.size", bytes));
    if (layout.ordersRows()) {
      settings.setIfUnset("parquet.page.row.count.limit", Integer.toString(ORDERED_PAGE_ROWS));
      if (layout.rowGroupSize().isEmpty()) {
        settings.setIfUnset("parquet.block.row.count.limit", Integer.toString(ORDERED_GROUP_ROWS));
      }
    }
  }

  /** The size of a row group or stripe; empty to leave it to the format. */
  private static Optional<Long> groupBytes(TableLayout layout) {
    if (layout.rowGroupSize().isPresent()) {
      return layout.rowGroupSize();
    }
    return layout
        .fileSize()
        .map(size -> Math.min(USUAL_GROUP_BYTES, size / LEAST_GROUPS_IN_A_FILE));
  }

  private static FileFormat of(boolean isOrc) {
    return isOrc ? new OrcFileFormat() : new ParquetFileFormat();
  }
}
