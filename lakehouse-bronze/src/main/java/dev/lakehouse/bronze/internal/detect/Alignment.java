package dev.lakehouse.bronze.internal.detect;

import static java.util.Comparator.comparing;

import com.google.common.collect.Lists;
import com.google.common.collect.Range;
import dev.lakehouse.bronze.internal.format.csv.CellKind;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds columns that are aligned by spaces. A gutter is a run of places at which no line of the
 * table has text.
 */
final class Alignment {
  private static final int LEAST_LINES = 3;
  private static final int MOST_TITLES = 40;
  private static final int WIDEST = 5000;
  private static final Pattern RULE = Pattern.compile(" *+[-=]++(?: ++[-=]++)++");

  private final List<String> lines;
  private final BitSet taken = new BitSet();
  private int first;
  private int end;

  /**
   * Starts from some lines that surely belong to the table, and takes in their neighbours while
   * those keep its gutters.
   */
  private Alignment(List<String> lines, int from, int to) {
    this.lines = lines;
    first = from;
    end = to;
    lines.subList(from, to).forEach(line -> taken.or(placesOf(line)));
    List<Range<Integer>> wide = gutters().stream().filter(gutter -> widthOf(gutter) > 1).toList();
    while (!wide.isEmpty() && end < lines.size() && takeIfItKeeps(lines.get(end), wide)) {
      end++;
    }
    while (!wide.isEmpty() && first > 0 && takeIfItKeeps(lines.get(first - 1), wide)) {
      first--;
    }
    if (wide.isEmpty()) {
      taken.clear();
    }
  }

  /** The width of each column, or none. */
  static List<Integer> widthsIn(List<String> text) {
    List<String> lines = text.stream().filter(line -> !line.isBlank()).toList();
    if (lines.size() < LEAST_LINES
        || lines.stream().anyMatch(line -> line.length() > WIDEST || line.indexOf('\t') >= 0)) {
      return List.of();
    }
    Optional<String> rule = ruleIn(lines);
    if (rule.isPresent()) {
      // Database shells draw each column's whole width below its name.
      Alignment drawn = new Alignment(List.of(rule.get()), 0, 1);
      drawn.taken.or(placesOf(rule.get()));
      return widths(Lists.transform(drawn.gutters(), Range::upperEndpoint), rule.get().length());
    }
    int margin = Math.min(lines.size() / 4, MOST_TITLES);
    return Stream.of(margin, Math.min(lines.size() / 2, lines.size() - LEAST_LINES))
        .map(
            from -> new Alignment(lines, from, Math.max(from + LEAST_LINES, lines.size() - margin)))
        .filter(table -> 2 * table.linesWithSeveralCells() > lines.size())
        .map(table -> widths(table.cuts(), table.taken.length()))
        .max(comparing(List::size))
        .orElse(List.of());
  }

  static boolean hasARule(List<String> lines) {
    return ruleIn(lines).isPresent();
  }

  private static Optional<String> ruleIn(List<String> lines) {
    return lines.stream().limit(MOST_TITLES).skip(1).filter(RULE.asMatchPredicate()).findFirst();
  }

  private static List<Integer> widths(List<Integer> cuts, int length) {
    return cuts.isEmpty()
        ? List.of()
        : IntStream.rangeClosed(0, cuts.size())
            .mapToObj(i -> (i < cuts.size() ? cuts.get(i) : length) - (i > 0 ? cuts.get(i - 1) : 0))
            .toList();
  }

  /**
   * A column that is aligned to the right grows into the gutter before it, and any other into the
   * one after.
   */
  private List<Integer> cuts() {
    List<BitSet> table = lines.subList(first, end).stream().map(Alignment::placesOf).toList();
    List<Integer> cuts = new ArrayList<>();
    for (Range<Integer> gutter : gutters()) {
      int start = gutter.upperEndpoint();
      int last = taken.nextClearBit(start) - 1;
      // One space may as well stand inside a value, as between a date and its time.
      int place = gutter.lowerEndpoint();
      boolean isSure =
          widthOf(gutter) > 1
              || table.stream().noneMatch(line -> line.get(place - 1) && line.get(place + 1))
              || (!table.get(0).get(start, last + 1).isEmpty()
                  && (!joinsWords(table, place) || endsNumbers(place)));
      if (isSure) {
        boolean toTheRight =
            table.stream().filter(line -> line.get(last)).count()
                > table.stream().filter(line -> line.get(start)).count();
        cuts.add(toTheRight ? gutter.lowerEndpoint() : start);
      }
    }
    return cuts;
  }

  /** Whether every line, the first too, has text just before and after a place. */
  private static boolean joinsWords(List<BitSet> table, int place) {
    return table.stream().allMatch(line -> line.get(place - 1) && line.get(place + 1));
  }

  /** Whether the lines below the first have a number just before a place. */
  private boolean endsNumbers(int place) {
    return lines.subList(first + 1, end).stream()
        .map(line -> line.substring(0, Math.min(place, line.length())))
        .allMatch(
            before ->
                CellKind.of(before.substring(before.lastIndexOf(' ') + 1)) == CellKind.NUMBER);
  }

  /** Whether splitting at spaces puts some text into another column than its place does. */
  static boolean contradictSpaces(List<Integer> widths, List<String> text) {
    int[] cuts = new int[widths.size() + 1];
    IntStream.range(0, widths.size()).forEach(i -> cuts[i + 1] = cuts[i] + widths.get(i));
    return text.stream()
        .filter(line -> !line.isBlank())
        .map(Alignment::placesOf)
        .anyMatch(
            line ->
                IntStream.range(0, widths.size())
                    .anyMatch(i -> line.get(cuts[i], cuts[i + 1]).isEmpty()));
  }

  private long linesWithSeveralCells() {
    List<Integer> cuts = cuts();
    return lines.subList(first, end).stream()
        .map(Alignment::placesOf)
        .filter(
            line -> cuts.stream().anyMatch(cut -> line.nextSetBit(0) < cut && line.length() > cut))
        .count();
  }

  private boolean takeIfItKeeps(String line, List<Range<Integer>> gutters) {
    BitSet joined = placesOf(line);
    joined.or(taken);
    boolean keeps =
        gutters.stream()
            .allMatch(
                gutter -> joined.nextClearBit(gutter.lowerEndpoint()) < gutter.upperEndpoint());
    if (keeps) {
      taken.or(joined);
    }
    return keeps;
  }

  private List<Range<Integer>> gutters() {
    List<Range<Integer>> gutters = new ArrayList<>();
    for (int at = taken.nextSetBit(0); at >= 0 && taken.nextClearBit(at) < taken.length(); ) {
      int from = taken.nextClearBit(at);
      at = taken.nextSetBit(from);
      gutters.add(Range.closedOpen(from, at));
    }
    return gutters;
  }

  private static int widthOf(Range<Integer> gutter) {
    return gutter.upperEndpoint() - gutter.lowerEndpoint();
  }

  private static BitSet placesOf(String line) {
    BitSet places = new BitSet();
    int[] characters = line.codePoints().toArray();
    IntStream.range(0, characters.length).filter(i -> characters[i] != ' ').forEach(places::set);
    return places;
  }
}
