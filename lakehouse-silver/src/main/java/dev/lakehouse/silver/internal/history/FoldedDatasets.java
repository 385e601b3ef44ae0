package dev.lakehouse.silver.internal.history;

import com.google.common.collect.AbstractIterator;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.silver.internal.history.Fold.Output;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** What events give, as datasets that are computed when they are used. */
public final class FoldedDatasets {
  private final Dataset<Row> sorted;
  private final Fold.Given given;

  /** For snapshots and feeds it takes a job, to find what reaches across keys. */
  public FoldedDatasets(EventShape shape, Dataset<Row> events) {
    Dataset<Row> all = shape.forFold(events, functions.lit(EventShape.Side.CAME.code()));
    sorted = shape.sorted(all, /* inRanges= */ false);
    Snapshots snapshots =
        shape.hasSnapshots() ? Snapshots.of(events, shape, Map.of()) : Snapshots.NONE;
    given = Fold.Given.of("dataset", shape, snapshots, () -> all);
  }

  /** The event that gives each key its row. */
  public Dataset<Row> rows() {
    return results(given.shape().events(), Set.of(Output.ROW));
  }

  public Dataset<Row> history() {
    return results(given.shape().history(), Set.of(Output.OPEN_VERSION, Output.CLOSED_VERSION));
  }

  public KeyCounts counts() {
    Fold.Given told = given;
    List<KeyCounts> tasks =
        Tasks.run(
            sorted, "counting keys", events -> new Fold(told, events, (any, row) -> {}).allKeys());
    return KeyCounts.sum(tasks, told.snapshots());
  }

  private Dataset<Row> results(StructType schema, Set<Output> wanted) {
    Fold.Given told = given;
    return Tasks.map(sorted, events -> results(told, events, wanted), schema);
  }

  private static Iterator<InternalRow> results(
      Fold.Given given, Iterator<InternalRow> events, Set<Output> wanted) {
    Deque<InternalRow> ready = new ArrayDeque<>();
    Fold fold =
        new Fold(
            given,
            events,
            (output, row) -> {
              if (wanted.contains(output)) {
                ready.add(row);
              }
            });
    return new AbstractIterator<>() {
      @Override
      protected @Nullable InternalRow computeNext() {
        while (ready.isEmpty() && fold.nextKey()) {
          // A key may give nothing.
        }

        return ready.isEmpty() ? endOfData() : ready.remove();
      }
    };
  }
}
