package dev.lakehouse.silver.internal.history;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Removal;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.core.internal.table.reading.Skipping;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/** Finds the rows of some segments in a table that has the column {@link EventShape#PLACE}. */
public final class Places {
  private Places() {}

  public static Set<Long> of(List<Segment> segments, List<String> sources) {
    return segments.stream()
        .map(segment -> Rank.of(segment, sources).place())
        .collect(toImmutableSet());
  }

  public static Column among(Set<Long> places) {
    return functions.col(EventShape.PLACE).isin(places.toArray());
  }

  /** The table without their rows, and with those that {@code came}. */
  public static StagedTable replace(
      SparkSession spark, TableFiles base, Set<Long> places, StagedTable came, Storage storage)
      throws IOException {
    TableEdit edit = new TableEdit(spark, base, came, storage);
    List<Object> sorted = places.stream().sorted().<Object>map(place -> place).toList();
    base.files().stream()
        .filter(
            file ->
                !sorted.isEmpty()
                    && new Skipping(file).mayHoldAny(EventShape.PLACE, ValueKind.EXACT, sorted))
        .forEach(file -> edit.touch(file.name()));
    return edit.removing(Removal.where(among(places)));
  }
}
