package dev.lakehouse.silver.internal.events;

import com.google.common.collect.AbstractIterator;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.Tasks;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** What events give, as datasets that are computed when they are used. */
public final class FoldedDatasets {
  private final EventShape shape;
  private final Dataset<Row> sorted;
  private final Fold.Given given;

  /** For snapshots it takes a job, to find them. */
  public FoldedDatasets(EventShape shape, Dataset<Row> events) {
    this.shape = shape;
    Dataset<Row> all = shape.forFold(events, EventShape.Side.CAME.literal());
    sorted = shape.sorted(all, /* inRanges= */ false);
    given =
        new Fold.Given(
            shape,
            shape.hasSnapshots() ? Snapshots.of(events, shape, Map.of()) : Snapshots.NONE,
            0,
            FeedFacts.of("dataset", shape, () -> all));
  }

  /** The event that gives each key its row. */
  public Dataset<Row> rows() {
    return results(shape.events(), /* versions= */ false);
  }

  public Dataset<Row> history() {
    return results(shape.history(), /* versions= */ true);
  }

  public KeyCounts counts() {
    Fold.Given told = given;
    KeyCounts counts = new KeyCounts(told.snapshots().size());
    Tasks.run(
            sorted,
            "counting keys",
            events -> {
              Results results = new Results(told, events, false);
              results.forEachRemaining(row -> {});
              return results.fold.after();
            })
        .forEach(counts::add);
    return counts;
  }

  private Dataset<Row> results(StructType schema, boolean versions) {
    Fold.Given told = given;
    return Sessions.dataset(
        sorted.sparkSession(),
        Sessions.rows(sorted).mapPartitions(events -> new Results(told, events, versions)),
        schema);
  }

  private static final class Results extends AbstractIterator<InternalRow> implements Fold.Outputs {
    private final Deque<InternalRow> ready = new ArrayDeque<>();
    private final boolean versions;
    private final Fold fold;

    Results(Fold.Given given, Iterator<InternalRow> events, boolean versions) {
      this.versions = versions;
      fold = new Fold(given, events, this);
    }

    @Override
    public void row(InternalRow event) {
      if (!versions) {
        ready.add(event);
      }
    }

    @Override
    public void version(InternalRow version, boolean isOpen) {
      if (versions) {
        ready.add(version);
      }
    }

    @Override
    protected @Nullable InternalRow computeNext() {
      try {
        while (ready.isEmpty()) {
          if (!fold.nextKey()) {
            return endOfData();
          }
        }
        return ready.remove();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
