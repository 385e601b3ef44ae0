package dev.lakehouse.app.internal.report;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Comparators;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.math.IntMath;
import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.core.ChartRule;
import dev.lakehouse.core.text.Words;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns a table's rows into the few points of its chart, and says what that left out. */
final class ChartPoints {
  private static final int MOST_ROWS = 1_000_000;
  private static final int MOST_SERIES = 8;
  private static final int MOST_BARS = 20;
  private static final int MOST_POINTS = 400;
  private static final int LONGEST_LABEL = 60;

  /** The rows that share a series and an x. */
  private static final class Point {
    private double sum;
    private double weight;

    void add(double value, double itsWeight) {
      sum += value * itsWeight;
      weight += itsWeight;
    }
  }

  /** A value of x. Values with a place on an axis come first, in its order. */
  private record X(String label, double position) {
    static final Comparator<X> ORDER =
        Comparator.comparingDouble(X::position).thenComparing(X::label);
  }

  private final ChartRule rule;
  private final Map<String, Map<X, Point>> bySeries = new LinkedHashMap<>();
  private final List<String> notes = new ArrayList<>();
  private boolean hasCombined;
  private long leftOut;

  ChartPoints(ChartRule rule) {
    this.rule = rule;
  }

  Chart read(TableDescription.RedactedRows rows) {
    rows.forEach(rule.columns(), MOST_ROWS, this::add);
    if (rows.count() > MOST_ROWS) {
      notes.add("From the first " + Words.count(MOST_ROWS, "row") + " only.");
    }
    return chart();
  }

  /** The row has the rule's {@link ChartRule#columns}. */
  void add(List<@Nullable Object> row) {
    Object value = row.get(0);
    Optional<Axis> axis = Axis.of(value);
    double position = axis.map(found -> found.position(requireNonNull(value))).orElse(Double.NaN);
    X x =
        new X(
            axis.filter(Axis.TIME::equals)
                .map(time -> time.label(position))
                .orElseGet(() -> PageCell.label(value, LONGEST_LABEL)),
            position);
    double weight = rule.weight().isPresent() ? number(row.get(row.size() - 1)) : 1;
    boolean hasPlace = value != null || rule.type() == ChartRule.Type.BAR;
    for (int i = 0; i < rule.y().size(); i++) {
      double y = number(row.get(1 + i));
      if (!hasPlace || !Double.isFinite(y) || !Double.isFinite(weight) || weight <= 0) {
        leftOut++;
        continue;
      }
      String series =
          rule.series().isPresent() ? PageCell.label(row.get(2), LONGEST_LABEL) : rule.y().get(i);
      Point point =
          bySeries
              .computeIfAbsent(series, any -> new HashMap<>())
              .computeIfAbsent(x, any -> new Point());
      hasCombined |= point.weight > 0;
      point.add(y, weight);
    }
  }

  Chart chart() {
    if (hasCombined) {
      notes.add(
          (rule.sums() ? "The sum" : "The mean")
              + " of the rows for each "
              + rule.x()
              + rule.weight().map(weight -> ", weighted by " + weight).orElse("")
              + ".");
    }
    if (leftOut > 0) {
      notes.add("Null or unusable values are left out: " + Words.number(leftOut) + ".");
    }
    List<String> series = series();
    Map<X, Double> weights = new TreeMap<>(X.ORDER);
    series.forEach(
        name -> pointsOf(name).forEach((x, point) -> weights.merge(x, point.weight, Double::sum)));
    boolean isLine = rule.type() == ChartRule.Type.LINE;
    List<List<X>> groups =
        isLine
            ? stretches(List.copyOf(weights.keySet()))
            : Lists.partition(bars(weights, series), 1);
    List<X> firsts = Lists.transform(groups, group -> group.get(0));
    boolean onAxis = firsts.stream().allMatch(x -> Double.isFinite(x.position()));
    Chart.Shape barShape = onAxis && !rule.sortsByValue() ? Chart.Shape.COLUMNS : Chart.Shape.BARS;
    String y = String.join(", ", rule.y());
    return new Chart(
        rule.title().orElse(y + " by " + rule.x()),
        isLine ? Chart.Shape.LINES : barShape,
        rule.x(),
        y,
        Lists.transform(firsts, X::label),
        isLine && onAxis ? Lists.transform(firsts, X::position) : List.of(),
        series.stream().map(name -> new Chart.Series(name, means(name, groups))).toList(),
        String.join(" ", notes));
  }

  private List<String> series() {
    if (rule.series().isEmpty()) {
      return rule.y().stream().filter(bySeries::containsKey).toList();
    }
    Map<String, Double> weights =
        new TreeMap<>(
            Maps.transformValues(
                bySeries,
                points -> points.values().stream().mapToDouble(point -> point.weight).sum()));
    return heaviest(weights, MOST_SERIES, rule.series().get());
  }

  private List<X> bars(Map<X, Double> weights, List<String> series) {
    if (!rule.sortsByValue()) {
      return heaviest(weights, MOST_BARS, rule.x());
    }
    Comparator<X> highestFirst =
        Comparator.<X>comparingDouble(
                x ->
                    series.stream()
                        .mapToDouble(name -> requireNonNullElse(mean(name, List.of(x)), 0.0))
                        .sum())
            .reversed();
    if (rule.weight().isPresent()) {
      return heaviest(weights, MOST_BARS, rule.x()).stream().sorted(highestFirst).toList();
    }
    if (weights.size() > MOST_BARS) {
      String all = Words.number(weights.size());
      notes.add("The " + MOST_BARS + " highest of " + all + " values of " + rule.x() + ".");
    }
    return weights.keySet().stream()
        .collect(Comparators.least(MOST_BARS, highestFirst.thenComparing(X.ORDER)));
  }

  /** The keys with the most rows or weight, in the order that they have. */
  private <T> List<T> heaviest(Map<T, Double> weights, int most, String column) {
    if (weights.size() > most) {
      notes.add(
          "Of %s values of %s, the %s with the most %s."
              .formatted(Words.number(weights.size()), column, most, rule.weight().orElse("rows")));
    }
    Set<T> kept =
        weights.entrySet().stream()
            .sorted(Map.Entry.<T, Double>comparingByValue().reversed())
            .limit(most)
            .map(Map.Entry::getKey)
            .collect(toImmutableSet());
    return weights.keySet().stream().filter(kept::contains).toList();
  }

  private List<List<X>> stretches(List<X> all) {
    int length = Math.max(1, IntMath.divide(all.size(), MOST_POINTS, RoundingMode.CEILING));
    if (length > 1) {
      notes.add("Each point is the mean of " + Words.number(length) + " neighbours.");
    }
    return Lists.partition(all, length);
  }

  private List<@Nullable Double> means(String series, List<List<X>> groups) {
    return groups.stream().<@Nullable Double>map(group -> mean(series, group)).toList();
  }

  private @Nullable Double mean(String series, List<X> xs) {
    OptionalDouble mean =
        xs.stream()
            .flatMap(x -> Stream.ofNullable(pointsOf(series).get(x)))
            .mapToDouble(point -> rule.sums() ? point.sum : point.sum / point.weight)
            .average();
    return mean.isPresent() && Double.isFinite(mean.getAsDouble())
        ? Double.valueOf(mean.getAsDouble())
        : null;
  }

  private Map<X, Point> pointsOf(String series) {
    return requireNonNull(bySeries.get(series));
  }

  private static double number(@Nullable Object value) {
    return value instanceof Number number ? number.doubleValue() : Double.NaN;
  }
}
