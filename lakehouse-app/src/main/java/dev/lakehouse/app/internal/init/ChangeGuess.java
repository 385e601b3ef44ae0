package dev.lakehouse.app.internal.init;

import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The keys for a table whose files hold changes or full exports. Without a {@code key}, the files
 * look like such, and the table keeps every record all the same.
 *
 * @param key paths in the records
 * @param maxDrop in percent; only for full exports
 * @param ordersItself whether the table needs nothing of Debezium's envelope
 */
record ChangeGuess(
    List<String> key,
    OptionalLong maxDrop,
    List<String> doubts,
    Optional<FlatFeed> flat,
    boolean ordersItself) {
  private static final int MOST_CANDIDATES = 6;

  ChangeGuess(List<String> key, OptionalLong maxDrop, String doubt) {
    this(key, maxDrop, List.of(doubt), Optional.empty(), false);
  }

  /** {@code paths} are the plain values of the records. */
  static Optional<ChangeGuess> of(FileGroup group, List<String> paths) throws IOException {
    if (group.isDebezium()) {
      return Optional.of(FeedGuess.ofDebezium(group, paths));
    }
    Optional<FlatFeed> flat = FlatFeed.among(paths);
    return flat.isPresent()
        ? Optional.of(FeedGuess.of(flat.get(), group, paths))
        : ExportGuess.of(group, paths);
  }

  /** The paths that could be a key, likeliest first. */
  static List<String> candidates(FileGroup group, List<String> paths) {
    String own = SafeNames.singular(group.name()) + "_?(id|number|no|key|code)";
    return Stream.concat(
            Stream.of("id|uuid", own, ".*_?(id|number|no|key)|code|sku")
                .flatMap(pattern -> paths.stream().filter(path -> nameOf(path).matches(pattern))),
            paths.stream().limit(1))
        .distinct()
        .limit(MOST_CANDIDATES)
        .toList();
  }

  /** Returns the name of a row's field, without what wraps the row. */
  static String nameOf(String path) {
    return SafeNames.of(path.replaceFirst("^(payload|_airbyte_data)\\.", ""), "column");
  }

  /** Gives the values at some paths of each record that can be read. */
  static void read(
      List<BronzeFile> files, List<String> paths, Consumer<List<@Nullable Object>> action)
      throws IOException {
    SourceScan scan =
        SourceScan.text(
            files,
            IntStream.range(0, paths.size())
                .mapToObj(i -> WantedColumn.text("c" + i, paths.get(i)))
                .toList());
    int problemAt = scan.columnNames().indexOf(RecordColumns.PROBLEM);
    try (Rows rows = scan.rows()) {
      for (List<@Nullable Object> row = rows.next(); row != null; row = rows.next()) {
        if (row.get(problemAt) == null) {
          action.accept(new ArrayList<>(row.subList(0, paths.size())));
        }
      }
    }
  }

  boolean isSnapshot() {
    return maxDrop.isPresent();
  }

  boolean isFeed() {
    return !key.isEmpty() && !isSnapshot();
  }
}
