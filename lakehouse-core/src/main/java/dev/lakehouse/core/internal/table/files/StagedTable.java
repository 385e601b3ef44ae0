package dev.lakehouse.core.internal.table.files;

import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.types.StructType;

/**
 * A table's next version, written but not committed.
 *
 * @param files the new files, in the staging folder
 * @param kept the files of a committed version that stay in the table
 * @param merged the names of small files that go and of the new ones that have their same rows,
 *     which are no change to a stream that reads the table
 */
public record StagedTable(
    TableFormat format, TableFiles files, TableFiles kept, Set<String> merged) {
  /** A table of new files alone. */
  public static StagedTable of(TableFormat format, TableFiles files) {
    return new StagedTable(format, files, files.with(List.of()), Set.of());
  }

  /** A table without rows or partitions, which takes no job. */
  public static StagedTable empty(TableFormat format, StructType columns, Path folder) {
    return of(format, new TableFiles(folder, columns.asNullable().json(), List.of(), List.of()));
  }

  /**
   * A committed version, to be committed again. {@code folder} is its place in the staging folder.
   */
  public static StagedTable keeping(TableFormat format, TableFiles version, Path folder) {
    return of(
            format, new TableFiles(folder, version.schemaJson(), version.partitionBy(), List.of()))
        .beside(version);
  }

  /** The rows of all files, as their own footers count them. */
  public long rows() {
    return files.rows() + kept.rows();
  }

  /** The new files together with these committed ones. */
  public StagedTable beside(TableFiles others) {
    return new StagedTable(format, files, others, Set.of());
  }

  /** This table without its last columns, which stay in the files. */
  public StagedTable showing(int columns) {
    StructType shown = new StructType(Arrays.copyOf(files.schema().fields(), columns));
    return new StagedTable(format, files.as(shown), kept.as(shown), merged);
  }

  /** With more new files, from the same folder. */
  public StagedTable plus(TableFiles more) {
    return new StagedTable(format, files.plus(more.files()), kept, merged);
  }

  /** With the files that it keeps exchanged for another form of them, from the same folder. */
  public StagedTable keepingAs(StagedTable other) {
    return new StagedTable(
        format, plus(other.files()).files(), other.kept(), Sets.union(merged, other.merged()));
  }

  /** The whole table, for reading. */
  public TableFiles all() {
    return files.with(kept.located()).plus(files.files());
  }
}
