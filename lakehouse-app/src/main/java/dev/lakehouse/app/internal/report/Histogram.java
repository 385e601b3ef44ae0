package dev.lakehouse.app.internal.report;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import com.google.common.collect.Multisets;
import com.google.common.collect.TreeMultiset;
import com.google.common.primitives.Longs;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * How a column's values are spread: over bins if they are numbers or times, and otherwise over the
 * commonest.
 *
 * @param from the label of the first bin's lowest value, as {@code to} is of the last bin's highest
 */
record Histogram(List<Bar> bins, String from, String to, List<Bar> commonest, String note) {
  private static final int MOST_BINS = 24;
  private static final int MOST_COMMONEST = 4;

  /**
   * Bins leave out a tail that is further from the middle 98% than that is wide. It would squeeze
   * the rest into one.
   */
  private static final double TAIL = 0.01;

  /** {@code size} is a percentage of the largest bar. */
  record Bar(String label, long count, String share, long size) {
    static Bar of(String label, long count, long whole, long most) {
      return new Bar(
          label, count, PageCell.share(count, whole), (long) Math.ceil(100.0 * count / most));
    }
  }

  /** The values are not null. Text among numbers, such as NaN, is left out. */
  static Histogram of(List<Object> values) {
    Optional<Axis> axis = values.stream().flatMap(value -> Axis.of(value).stream()).findFirst();
    if (axis.isEmpty()) {
      return ofText(values);
    }
    return ofPositions(
        axis.get(),
        values.stream()
            .filter(value -> Axis.of(value).equals(axis))
            .mapToDouble(axis.get()::position)
            .sorted()
            .toArray());
  }

  boolean hasBins() {
    return !bins.isEmpty();
  }

  private static Histogram ofText(List<Object> values) {
    Multiset<String> counts =
        Multisets.copyHighestCountFirst(
            TreeMultiset.create(Lists.transform(values, Object::toString)));
    long most = counts.entrySet().stream().mapToLong(Multiset.Entry::getCount).max().orElse(0);
    boolean allDiffer = most == 1 && values.size() > MOST_COMMONEST;
    List<Bar> bars = new ArrayList<>();
    for (String value : Iterables.limit(counts.elementSet(), MOST_COMMONEST)) {
      bars.add(Bar.of(value, counts.count(value), values.size(), allDiffer ? values.size() : most));
    }
    int different = counts.elementSet().size();
    String note = different > MOST_COMMONEST ? Words.count(different, "different value") : "";
    return new Histogram(List.of(), "", "", bars, note);
  }

  private static Histogram ofPositions(Axis axis, double[] sorted) {
    if (sorted[0] == sorted[sorted.length - 1]) {
      return ofText(Collections.nCopies(sorted.length, axis.label(sorted[0])));
    }
    int tail = (int) (sorted.length * TAIL);
    double first = sorted[tail];
    double last = sorted[sorted.length - 1 - tail];
    double reach = first == last ? Double.POSITIVE_INFINITY : last - first;
    double[] near =
        Arrays.stream(sorted).filter(it -> it >= first - reach && it <= last + reach).toArray();
    double low = near[0];
    double high = near[near.length - 1];
    boolean isWhole = Arrays.stream(near).allMatch(value -> value == Math.rint(value));
    // Dividing first keeps the span of the largest doubles finite.
    double share = high / MOST_BINS - low / MOST_BINS;
    double width = isWhole || share == 0 ? Math.floor(share + 1e-9) + 1 : share;
    long[] counts = new long[Math.min(MOST_BINS, (int) (high / width - low / width + 1e-9) + 1)];
    for (double value : near) {
      counts[Math.min(counts.length - 1, (int) (value / width - low / width + 1e-9))]++;
    }
    long most = Longs.max(counts);
    List<Bar> bins = new ArrayList<>();
    for (int bin = 0; bin < counts.length; bin++) {
      double start = Math.min(high, low + bin * width);
      double end = Math.min(high, start + width - (isWhole ? 1 : 0));
      String label = axis.label(start) + (end > start ? " to " + axis.label(end) : "");
      bins.add(Bar.of(label, counts[bin], sorted.length, most));
    }
    String beyond =
        near.length == sorted.length
            ? ""
            : PageCell.share(sorted.length - near.length, sorted.length)
                + " lie beyond; all from "
                + axis.label(sorted[0])
                + " to "
                + axis.label(sorted[sorted.length - 1]);
    return new Histogram(bins, axis.label(low), axis.label(high), List.of(), beyond);
  }
}
