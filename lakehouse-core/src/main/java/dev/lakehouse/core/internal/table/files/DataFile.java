package dev.lakehouse.core.internal.table.files;

import com.fasterxml.jackson.annotation.JsonIgnore;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import java.io.Serializable;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * One Parquet or ORC file of a table.
 *
 * @param path relative to the folder of its {@link TableFiles}, or absolute
 * @param rows those that belong to the table
 * @param partition each partition column's value as text, which may be null
 * @param statistics Delta's per-file statistics, which cover its deleted rows too
 * @param deleted only in a Delta table
 */
public record DataFile(
    String path,
    long bytes,
    long rows,
    Map<String, @Nullable String> partition,
    @Nullable String statistics,
    @Nullable DeletedRows deleted)
    implements Serializable {
  public static final String ORC = ".orc";

  /** A file all of whose rows count. */
  public DataFile(
      String path,
      long bytes,
      long rows,
      Map<String, @Nullable String> partition,
      @Nullable String statistics) {
    this(path, bytes, rows, partition, statistics, null);
  }

  /** With the deleted ones. */
  public long storedRows() {
    return deleted == null ? rows : rows + deleted.count();
  }

  public RoaringBitmap deletedPositions() {
    return deleted == null ? new RoaringBitmap() : deleted.positions();
  }

  /** The file with just these of its stored rows deleted. */
  public DataFile deleting(DeletedRows others) {
    return new DataFile(path, bytes, storedRows() - others.count(), partition, statistics, others);
  }

  /** The path's last part. No two files of a lake share it. */
  public String name() {
    return path.substring(path.lastIndexOf('/') + 1);
  }

  public DataFile at(String other) {
    return new DataFile(other, bytes, rows, partition, statistics, deleted);
  }

  @JsonIgnore
  public boolean isOrc() {
    return path.endsWith(ORC);
  }

  /**
   * Returns the id of all files that one {@link TableSink} wrote: the first half of the UUID in the
   * name, which is the sink's time of creation.
   */
  public String writeId() {
    return name().replaceFirst("^part-[0-9]+-[0-9]+-(.{18}).*", "$1");
  }
}
