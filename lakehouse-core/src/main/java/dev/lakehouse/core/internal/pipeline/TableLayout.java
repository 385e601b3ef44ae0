package dev.lakehouse.core.internal.pipeline;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.text.Sizes;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * How a table's rows lie in its files.
 *
 * @param files how many there are, in each partition
 * @param fileSize in bytes, as is {@code rowGroupSize}
 * @param deletionVectors whether an update marks the rows that go, and leaves their files alone
 */
@RecordBuilder
public record TableLayout(
    ImmutableList<String> partitionBy,
    ImmutableList<String> sortBy,
    ImmutableList<String> clusterBy,
    Optional<Integer> files,
    Optional<Long> fileSize,
    Optional<Long> rowGroupSize,
    Compression compression,
    boolean deletionVectors)
    implements TableLayoutBuilder.With {
  public static final TableLayout NONE =
      new TableLayout(
          ImmutableList.of(),
          ImmutableList.of(),
          ImmutableList.of(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Compression.SNAPPY,
          /* deletionVectors= */ false);

  /**
   * A Z-order has 15 bits of each column in one long. More columns would leave little to skip
   * anyway.
   */
  public static final int MOST_CLUSTER_COLUMNS = 4;

  /** How {@link #yaml} asks for deletion vectors. */
  public static final String MARKS_ROWS = "deletion_vectors: true";

  /** The codecs that Parquet and ORC both have. */
  public enum Compression {
    SNAPPY,
    ZSTD,
    GZIP,
    LZ4,
    NONE;

    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Whether it decides which file a row goes to, or where in it. */
  public boolean arrangesRows() {
    return !partitionBy.isEmpty() || ordersRows() || files.isPresent() || fileSize.isPresent();
  }

  public boolean ordersRows() {
    return !sortBy.isEmpty() || !clusterBy.isEmpty();
  }

  public TableLayout withColumns(List<String> partitions, List<String> sort, List<String> cluster) {
    return withPartitionBy(ImmutableList.copyOf(partitions))
        .withSortBy(ImmutableList.copyOf(sort))
        .withClusterBy(ImmutableList.copyOf(cluster));
  }

  public TableLayout withFiles(Optional<Integer> count, Optional<Long> size) {
    return withFiles(count).withFileSize(size);
  }

  /** The value of {@code layout} in a pipeline file; empty if it has no keys. */
  public String yaml() {
    List<String> keys = new ArrayList<>();
    ImmutableMap.of("partition_by", partitionBy, "sort_by", sortBy, "cluster_by", clusterBy)
        .forEach(
            (key, columns) -> {
              if (!columns.isEmpty()) {
                keys.add(
                    columns.stream()
                        .map(TableLayout::yaml)
                        .collect(joining(", ", key + ": [", "]")));
              }
            });
    files.ifPresent(count -> keys.add("files: " + count));
    fileSize.ifPresent(bytes -> keys.add("file_size: " + Sizes.text(bytes)));
    rowGroupSize.ifPresent(bytes -> keys.add("row_group_size: " + Sizes.text(bytes)));
    if (compression != Compression.SNAPPY) {
      keys.add("compression: " + compression.key());
    }
    if (deletionVectors) {
      keys.add(MARKS_ROWS);
    }
    return keys.isEmpty() ? "" : "{ " + String.join(", ", keys) + " }";
  }

  /**
   * The part that can change by rewriting the table's own files. Partitions cannot, since they turn
   * empty text into null.
   */
  public String arrangement() {
    return withColumns(List.of(), sortBy, clusterBy).yaml();
  }

  private static String yaml(String column) {
    return column.matches("(?!(?i)null$)[A-Za-z_]\\w*")
        ? column
        : "'" + column.replace("'", "''") + "'";
  }
}
