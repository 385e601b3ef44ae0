package dev.lakehouse.silver.internal.history;

import com.google.common.collect.Comparators;
import dev.lakehouse.core.internal.step.Segment;
import java.io.Serializable;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Where a segment stands among those of its table. Events keep it.
 *
 * @param place tells it from all others, and orders those of one run
 * @param landed in microseconds
 */
public record Rank(long run, long place, long landed) implements Serializable {
  private static final int NUMBER_BITS = 54;

  public static final Comparator<Rank> ORDER =
      Comparator.comparingLong(Rank::run).thenComparingLong(Rank::place);

  /**
   * Ranks segments in the given order. If that is not the order of landing, their runs count up to
   * zero instead, so that every segment that lands later ranks above them.
   */
  public static List<Rank> inOrder(List<Segment> segments, List<String> sources) {
    List<Rank> ranks = segments.stream().map(segment -> of(segment, sources)).toList();
    return Comparators.isInOrder(ranks, ORDER)
        ? ranks
        : IntStream.range(0, ranks.size())
            .mapToObj(i -> new Rank(i - ranks.size(), ranks.get(i).place(), ranks.get(i).landed()))
            .toList();
  }

  /** {@code sources} are those of the table, in its order. */
  public static Rank of(Segment segment, List<String> sources) {
    return new Rank(
        segment.run(),
        ((long) sources.indexOf(segment.source()) << NUMBER_BITS) + segment.number(),
        ChronoUnit.MICROS.between(Instant.EPOCH, segment.landed()));
  }
}
