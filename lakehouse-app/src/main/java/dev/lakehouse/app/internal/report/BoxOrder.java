package dev.lakehouse.app.internal.report;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Orders the boxes in each column of a graph so that few lines cross: it moves each to the mean
 * height of its neighbours, back and forth and from several starts, and keeps the best order that
 * it meets.
 */
final class BoxOrder {
  private static final int SWEEPS = 4;
  private static final int MOST_STARTS = 30;

  /** Counting the crossings compares all pairs of lines, so a large graph gets fewer starts. */
  private static final long PAIRS_FOR_ALL_STARTS = 10_000_000;

  /** A line between two boxes, by their numbers. */
  private record Line(int from, int to) {}

  private final List<List<Integer>> columns = new ArrayList<>();
  private final List<Integer> columnOf = new ArrayList<>();
  private final List<Line> lines = new ArrayList<>();
  private final ListMultimap<Integer, Integer> inputs = ArrayListMultimap.create();
  private final ListMultimap<Integer, Integer> readers = ArrayListMultimap.create();

  /** From 0 at the top of a column to 1 at its end. */
  private final double[] heights;

  private final double boxHeight;

  private <T> BoxOrder(
      List<List<T>> given, Function<T, String> id, Function<T, List<String>> reads) {
    Map<String, Integer> numbers = new HashMap<>();
    for (List<T> column : given) {
      List<Integer> own = new ArrayList<>();
      for (T box : column) {
        own.add(columnOf.size());
        numbers.put(id.apply(box), columnOf.size());
        columnOf.add(columns.size());
      }
      columns.add(own);
    }
    heights = new double[columnOf.size()];
    boxHeight = 1.0 / columns.stream().mapToInt(List::size).max().orElse(1);
    columns.forEach(this::place);
    for (T box : Iterables.concat(given)) {
      int to = requireNonNull(numbers.get(id.apply(box)));
      reads.apply(box).stream()
          .map(numbers::get)
          .filter(Objects::nonNull)
          .forEach(from -> lines.add(new Line(from, to)));
    }
    for (Line line : lines) {
      inputs.put(line.to(), line.from());
      readers.put(line.from(), line.to());
    }
  }

  /**
   * {@code reads} gives the ids of the boxes in earlier columns that lead to a box. The given order
   * stays unless another is better.
   */
  static <T> List<List<T>> of(
      List<List<T>> columns, Function<T, String> id, Function<T, List<String>> reads) {
    List<T> boxes = ImmutableList.copyOf(Iterables.concat(columns));
    return new BoxOrder(columns, id, reads)
        .best().stream().map(column -> column.stream().map(boxes::get).toList()).toList();
  }

  static <T> long crossings(
      List<List<T>> columns, Function<T, String> id, Function<T, List<String>> reads) {
    return new BoxOrder(columns, id, reads).crossings();
  }

  private List<List<Integer>> best() {
    List<List<Integer>> best = columns.stream().map(List::copyOf).toList();
    long fewest = crossings();
    long starts =
        Math.min(MOST_STARTS, 1 + PAIRS_FOR_ALL_STARTS / (1 + (long) lines.size() * lines.size()));
    Random random = new Random(1);
    for (int sweep = 0; sweep < starts * SWEEPS && fewest > 0; sweep++) {
      if (sweep > 0 && sweep % SWEEPS == 0) {
        columns.forEach(column -> Collections.shuffle(column, random));
        columns.forEach(this::place);
      }
      boolean goesBack = sweep % 2 == 0;
      for (List<Integer> column : goesBack ? Lists.reverse(columns) : columns) {
        ListMultimap<Integer, Integer> neighbours = goesBack ? readers : inputs;
        column.sort(
            Comparator.<Integer>comparingDouble(
                    box ->
                        neighbours.get(box).stream()
                            .mapToDouble(other -> heights[other])
                            .average()
                            .orElse(heights[box]))
                .thenComparing(box -> box));
        place(column);
      }
      long count = crossings();
      if (count < fewest) {
        fewest = count;
        best = columns.stream().map(List::copyOf).toList();
      }
    }
    return best;
  }

  private void place(List<Integer> column) {
    for (int i = 0; i < column.size(); i++) {
      heights[column.get(i)] = (i + 0.5) / column.size();
    }
  }

  private long crossings() {
    long count = 0;
    for (int i = 0; i < lines.size(); i++) {
      count += boxesOver(lines.get(i));
      for (Line other : lines.subList(0, i)) {
        Line line = lines.get(i);
        int start = Math.max(columnOf.get(line.from()), columnOf.get(other.from()));
        int end = Math.min(columnOf.get(line.to()), columnOf.get(other.to()));
        count +=
            start < end
                    && (heightAt(line, start) - heightAt(other, start))
                            * (heightAt(line, end) - heightAt(other, end))
                        < -1e-12
                ? 1
                : 0;
      }
    }
    return count;
  }

  /** A line that passes behind a box seems to end there, which misleads as much as a crossing. */
  private long boxesOver(Line line) {
    return IntStream.range(columnOf.get(line.from()) + 1, columnOf.get(line.to()))
        .mapToLong(
            column ->
                columns.get(column).stream()
                    .filter(box -> Math.abs(heights[box] - heightAt(line, column)) < boxHeight / 2)
                    .count())
        .sum();
  }

  private double heightAt(Line line, int column) {
    double share =
        (double) (column - columnOf.get(line.from()))
            / (columnOf.get(line.to()) - columnOf.get(line.from()));
    return heights[line.from()] + share * (heights[line.to()] - heights[line.from()]);
  }
}
