package dev.lakehouse.core.internal.table.writing.spark;

import static java.util.Objects.requireNonNull;

import com.google.common.io.Closer;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.StagedTable;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;

/**
 * The tables that one job has staged together.
 *
 * @param results of its tasks, in the order of their partitions
 */
public record SideBySide<K, R>(Map<K, StagedTable> tables, List<R> results) {
  /** What a task does with its rows, given a writer for each table. */
  @FunctionalInterface
  public interface Work<K, R> extends Serializable {
    R apply(Iterator<InternalRow> rows, Function<K, TableSink.Writer> writers) throws IOException;
  }

  private record Part<K, R>(R result, Map<K, List<DataFile>> files) implements Serializable {}

  public static <K extends Serializable, R extends Serializable> SideBySide<K, R> stage(
      Dataset<Row> rows, String jobName, Map<K, TableSink> sinks, Work<K, R> work) {
    List<Part<K, R>> parts = Tasks.run(rows, jobName, task -> write(task, sinks, work));
    Map<K, StagedTable> tables = new HashMap<>();
    for (Map.Entry<K, TableSink> sink : sinks.entrySet()) {
      List<DataFile> files = new ArrayList<>();
      parts.forEach(part -> files.addAll(requireNonNull(part.files().get(sink.getKey()))));
      tables.put(sink.getKey(), sink.getValue().staged(files));
    }
    return new SideBySide<>(tables, parts.stream().map(Part::result).toList());
  }

  public StagedTable table(K which) {
    return requireNonNull(tables.get(which));
  }

  private static <K, R> Part<K, R> write(
      Iterator<InternalRow> rows, Map<K, TableSink> sinks, Work<K, R> work) throws IOException {
    try (Closer closer = Closer.create()) {
      Map<K, TableSink.Writer> writers = new HashMap<>();
      sinks.forEach((which, sink) -> writers.put(which, closer.register(sink.open())));
      R result = work.apply(rows, which -> requireNonNull(writers.get(which)));
      Map<K, List<DataFile>> files = new HashMap<>();
      for (Map.Entry<K, TableSink.Writer> writer : writers.entrySet()) {
        files.put(writer.getKey(), writer.getValue().finish());
      }
      return new Part<>(result, files);
    }
  }
}
