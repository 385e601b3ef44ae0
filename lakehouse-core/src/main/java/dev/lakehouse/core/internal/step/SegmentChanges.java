package dev.lakehouse.core.internal.step;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import dev.lakehouse.core.text.Words;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * How the segments of some sources differ from those that an earlier run had. Each list is in the
 * order in which they rank.
 *
 * @param current those that stayed and those that came
 * @param known whether the ledger still has the earlier ones, as that run read them
 */
public record SegmentChanges(
    List<Segment> current,
    List<Segment> stayed,
    List<Segment> came,
    List<Segment> went,
    boolean known) {
  /**
   * Segments rank by the run that landed them, then by the order of their sources, then by the
   * order of landing.
   */
  public static SegmentChanges of(Collection<SegmentChanges> sources) {
    return new SegmentChanges(
        ranked(sources, SegmentChanges::current),
        ranked(sources, SegmentChanges::stayed),
        ranked(sources, SegmentChanges::came),
        ranked(sources, SegmentChanges::went),
        sources.stream().allMatch(SegmentChanges::known));
  }

  /** As if some that stayed had gone and come again. */
  public SegmentChanges again(List<Segment> some) {
    if (some.isEmpty()) {
      return this;
    }
    Set<Segment> redone = Set.copyOf(some);
    Set<Segment> fresh = Set.copyOf(came);
    return new SegmentChanges(
        current,
        stayed.stream().filter(segment -> !redone.contains(segment)).toList(),
        current.stream()
            .filter(segment -> fresh.contains(segment) || redone.contains(segment))
            .toList(),
        Stream.concat(went.stream(), some.stream())
            .sorted(Comparator.comparingLong(Segment::run))
            .toList(),
        known);
  }

  /** Returns the segments that came, less those that are a new content of a known name. */
  public Set<Segment> withNewName() {
    Set<List<String>> known =
        Stream.concat(went.stream(), stayed.stream())
            .map(segment -> List.of(segment.source(), segment.name()))
            .collect(toImmutableSet());
    return came.stream()
        .filter(segment -> !known.contains(List.of(segment.source(), segment.name())))
        .collect(toImmutableSet());
  }

  /** Whether none that came ranks before one that stayed. */
  public boolean cameLast() {
    return stayed.isEmpty()
        || came.isEmpty()
        || came.get(0).run() > stayed.get(stayed.size() - 1).run();
  }

  /** For {@code plan}. */
  public String describe() {
    return Words.count(came.size(), "file")
        + " to add"
        + (went.isEmpty() ? "" : " and " + Words.number(went.size()) + " to take out");
  }

  public static long bytesOf(List<Segment> segments) {
    return segments.stream().mapToLong(Segment::bytes).sum();
  }

  private static List<Segment> ranked(
      Collection<SegmentChanges> sources, Function<SegmentChanges, List<Segment>> part) {
    return sources.stream()
        .flatMap(source -> part.apply(source).stream())
        .sorted(Comparator.comparingLong(Segment::run))
        .toList();
  }
}
