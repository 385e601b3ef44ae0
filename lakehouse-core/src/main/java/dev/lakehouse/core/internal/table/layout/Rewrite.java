package dev.lakehouse.core.internal.table.layout;

import com.google.common.collect.Sets;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;

/** Writes a table's own rows again, in a layout. */
public final class Rewrite {
  /** Large enough that opening a file costs little, and small enough for one task. */
  private static final long USUAL_FILE_BYTES = 128L << 20;

  private static final long MOST_BYTES_FOR_A_TASK = 4 * USUAL_FILE_BYTES;

  private Rewrite() {}

  /** All of {@code rows}, as a new table in {@code folder}. */
  public static StagedTable of(SparkSession spark, TableFiles rows, Storage storage, Path folder)
      throws IOException {
    return new TableSink(spark, rows.schema(), storage, folder)
        .stage(
            Layouts.arrange(SparkTable.read(spark, rows), storage.layout()),
            "arranging " + folder.getFileName());
  }

  /**
   * The files of the partitions that are in more pieces than their layout asks for, whose order
   * appends have broken, or that have deleted rows.
   */
  public static List<DataFile> untidy(TableFiles table, TableLayout layout) {
    return table.partitions().stream()
        .filter(partition -> isUntidy(partition, layout))
        .flatMap(List::stream)
        .toList();
  }

  private static boolean isUntidy(List<DataFile> partition, TableLayout layout) {
    boolean appended = partition.stream().map(DataFile::writeId).distinct().count() > 1;
    if ((appended && layout.ordersRows())
        || partition.stream().anyMatch(file -> file.deleted() != null)) {
      return true;
    }
    if (layout.files().isPresent()) {
      int wanted = layout.files().get();
      return partition.size() > wanted || (appended && partition.size() < wanted);
    }
    long small = layout.fileSize().orElse(USUAL_FILE_BYTES) / 2;
    return partition.stream().filter(file -> file.bytes() < small).count() > 1;
  }

  /**
   * Returns the table with some files written again, after a check that their rows are the same. To
   * a stream that reads it, nothing changes.
   */
  public static StagedTable replacing(
      SparkSession spark, TableFiles table, List<DataFile> old, Storage storage, Path folder)
      throws IOException {
    TableFiles before = table.with(old);
    List<StructField> columns = List.of(table.schema().fields());
    StagedTable written = of(spark, before, storage.with(sized(storage.layout(), before)), folder);
    if (!RowDigest.of(spark, before, columns)
        .equals(RowDigest.of(spark, written.files(), columns))) {
      throw LakehouseException.failed(
          "The rows of table "
              + Words.quote(folder.getFileName())
              + " came out different in their new files, so nothing was published. This is a bug: please report it.");
    }
    Set<String> names = Sets.union(before.names(), written.files().names());
    return new StagedTable(storage.format(), written.files(), table.without(names), names);
  }

  /** Here the size of the rows is known, so the number of files need not be left to Spark. */
  private static TableLayout sized(TableLayout layout, TableFiles rows) {
    if (layout.files().isPresent()) {
      return layout;
    }
    long target = layout.fileSize().orElse(USUAL_FILE_BYTES);
    if (layout.partitionBy().isEmpty()) {
      return layout.withFiles(Optional.of((int) (rows.bytes() / target) + 1), layout.fileSize());
    }
    // One task for each partition, unless that is too much for a task.
    boolean fits =
        rows.partitions().stream()
            .allMatch(files -> rows.with(files).bytes() <= MOST_BYTES_FOR_A_TASK);
    return layout.withFiles(fits ? Optional.of(1) : Optional.empty(), Optional.of(target));
  }
}
