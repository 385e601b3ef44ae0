package dev.lakehouse.silver.internal.history;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.Iterables;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.values.Comparisons;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/** A table's snapshots, numbered from the oldest. */
public final class Snapshots implements Serializable {
  private static final long serialVersionUID = 1L;

  public static final Snapshots NONE = new Snapshots(List.of());

  // Columns of the stored table.
  public static final String PLACE = "place";
  public static final String AS_OF = "as_of";

  /** More than an hourly export gives in ten years. */
  private static final int MOST = 100_000;

  /**
   * Notes that a segment is part of a snapshot.
   *
   * @param complete false if the key of one of its records is unreadable
   */
  public record Part(long place, Object asOf, boolean complete) implements Serializable {}

  private final ArrayList<Part> parts;
  private final Object[] instants;
  private final BitSet complete = new BitSet();
  private final HashMap<Long, BitSet> byPlace = new HashMap<>();

  public Snapshots(List<Part> parts) {
    this.parts = new ArrayList<>(parts);
    Set<Object> distinct = new TreeSet<>(Comparisons::compare);
    parts.forEach(part -> distinct.add(part.asOf()));
    instants = distinct.toArray();
    complete.set(0, instants.length);
    for (Part part : parts) {
      int number = numberOf(part.asOf());
      byPlace.computeIfAbsent(part.place(), any -> new BitSet()).set(number);
      complete.set(number, complete.get(number) && part.complete());
    }
  }

  /**
   * Takes a job to find the snapshots that events are part of.
   *
   * @param otherwise by place, the instant of a segment in case none of its events gives one
   */
  public static Snapshots of(Dataset<Row> events, EventShape shape, Map<Long, Object> otherwise) {
    DataType type = shape.instantType();
    List<InternalRow> rows =
        Tasks.collect(
            events
                .groupBy(functions.col(EventShape.PLACE), SqlTypes.column(shape.order().get(0)))
                .agg(functions.bool_or(EventKind.isAnyOf(EventKind.UNREADABLE)))
                .limit(MOST + 1),
            "finding snapshots");
    if (rows.size() > MOST) {
      throw LakehouseException.failed(
          "Column "
              + Words.quote(shape.order().get(0))
              + " has more than "
              + Words.number(MOST)
              + " values, and each would be a snapshot that deletes all other keys. Let as_of name the time of the whole export, as a column with from: _file_date does.");
    }
    // A record without an instant may be of any snapshot in its segment.
    Set<Long> broken =
        rows.stream()
            .filter(row -> row.isNullAt(1) && row.getBoolean(2))
            .map(row -> row.getLong(0))
            .collect(toImmutableSet());
    Map<Long, Object> silent = new HashMap<>(otherwise);
    List<Part> parts = new ArrayList<>();
    for (InternalRow row : Iterables.filter(rows, each -> !each.isNullAt(1))) {
      long place = row.getLong(0);
      silent.remove(place);
      parts.add(new Part(place, row.get(1, type), !row.getBoolean(2) && !broken.contains(place)));
    }
    silent.forEach((place, asOf) -> parts.add(new Part(place, asOf, !broken.contains(place))));
    return new Snapshots(parts);
  }

  /** Takes a job to read the stored table. */
  public static Snapshots read(SparkSession spark, TableFiles stored) {
    DataType type = stored.schema().fields()[1].dataType();
    return new Snapshots(
        Tasks.collect(SparkTable.read(spark, stored), "reading snapshots").stream()
            .map(row -> new Part(row.getLong(0), row.get(1, type), row.getBoolean(2)))
            .toList());
  }

  /** Returns the rows of the stored table. */
  Dataset<Row> rows(SparkSession spark, EventShape shape) {
    StructType schema =
        new StructType()
            .add(PLACE, DataTypes.LongType)
            .add(AS_OF, shape.instantType())
            .add("complete", DataTypes.BooleanType);
    List<InternalRow> rows =
        parts.stream()
            .map(part -> SparkValues.row(new Object[] {part.place(), part.asOf(), part.complete()}))
            .toList();
    return Sessions.dataset(spark, Sessions.context(spark).parallelize(rows, 1), schema);
  }

  public Snapshots changed(Set<Long> went, Snapshots came) {
    return new Snapshots(
        Stream.concat(
                parts.stream().filter(part -> !went.contains(part.place())), came.parts.stream())
            .toList());
  }

  /** Whether each is older than all of {@code others}. */
  public boolean precede(Snapshots others) {
    return size() == 0
        || others.size() == 0
        || Comparisons.compare(instants[size() - 1], others.instants[0]) < 0;
  }

  public int size() {
    return instants.length;
  }

  /** The numbers of those that a segment is part of. */
  public IntStream at(long place) {
    return byPlace.getOrDefault(place, new BitSet()).stream();
  }

  /** Whether another segment is part of one of this segment's snapshots. */
  public boolean isShared(long place) {
    BitSet own = byPlace.getOrDefault(place, new BitSet());
    return byPlace.entrySet().stream()
        .anyMatch(other -> other.getKey() != place && other.getValue().intersects(own));
  }

  /** The segments that keep a snapshot from deleting. */
  public Set<Long> incomplete() {
    return parts.stream()
        .filter(part -> !part.complete())
        .map(Part::place)
        .collect(toImmutableSet());
  }

  int numberOf(Object asOf) {
    return Arrays.binarySearch(instants, asOf, Comparisons::compare);
  }

  Object asOf(int number) {
    return instants[number];
  }

  /** The first complete one from this number on, or {@link #size}. */
  int nextComplete(int from) {
    int next = complete.nextSetBit(from);
    return next < 0 ? size() : next;
  }
}
