package dev.lakehouse.core.internal.table.files;

import com.fasterxml.jackson.annotation.JsonIgnore;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import java.io.Serializable;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One Parquet or ORC file of a table.
 *
 * @param path relative to the folder of its {@link TableFiles}, or absolute
 * @param partition each partition column's value as text, which may be null
 * @param statistics Delta's per-file statistics
 */
public record DataFile(
    String path,
    long bytes,
    long rows,
    Map<String, @Nullable String> partition,
    @Nullable String statistics)
    implements Serializable {
  public static final String ORC = ".orc";

  /** The path's last part. No two files of a lake share it. */
  public String name() {
    return path.substring(path.lastIndexOf('/') + 1);
  }

  public DataFile at(String other) {
    return new DataFile(other, bytes, rows, partition, statistics);
  }

  @JsonIgnore
  public boolean isOrc() {
    return path.endsWith(ORC);
  }

  /**
   * The same for all files that one {@link TableSink} wrote: the first half of the UUID in the
   * name, which is the sink's time of creation.
   */
  public String writeId() {
    return name().replaceFirst("^part-[0-9]+-[0-9]+-(.{18}).*", "$1");
  }
}
