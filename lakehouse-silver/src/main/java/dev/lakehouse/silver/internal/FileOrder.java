package dev.lakehouse.silver.internal;

import com.google.common.collect.Comparators;
import com.google.common.collect.Iterables;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.MultimapBuilder;
import com.google.common.collect.Multimaps;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.text.NameOrder;
import dev.lakehouse.core.internal.text.PathDates;
import dev.lakehouse.silver.internal.history.Rank;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Decides which file is the newer one, for a keyed table whose records have no order of their own.
 * A date in the name decides. A number may count deliveries or just as well name a shop, so it only
 * raises a doubt. Otherwise the file that landed later is the newer.
 */
public final class FileOrder {
  private static final Pattern NUMBER = Pattern.compile("[0-9]+");
  private static final Pattern YEAR_LAST =
      Pattern.compile("(?<![0-9])([0-9]{1,2})([-._/])([0-9]{1,2})\\2((?:19|20)[0-9]{2})(?![0-9])");
  private static final int MONTHS = 12;

  private FileOrder() {}

  /**
   * Takes segments in the order of landing, and moves each one with a date before the first that
   * has a later date. All others keep their order.
   */
  static List<Segment> ranked(ContractRules rules, List<Segment> landed) {
    if (!rules.isOrderedByFile()) {
      return landed;
    }
    ListMultimap<LocalDate, Segment> byDate = MultimapBuilder.treeKeys().arrayListValues().build();
    LocalDate newest = LocalDate.MIN;
    for (Segment segment : landed) {
      LocalDate date = dateOf(segment).orElse(newest);
      newest = Comparators.max(newest, date);
      byDate.put(date, segment);
    }
    return List.copyOf(byDate.values());
  }

  /** Why the order keeps a table from being updated, if it does. */
  static Optional<String> obstacle(SilverTable table, SegmentChanges segments) {
    if (!table.contract().isOrderedByFile()) {
      return Optional.empty();
    }
    List<Segment> all =
        Stream.concat(segments.current().stream(), segments.went().stream())
            .sorted(Comparator.comparing(segment -> Rank.of(segment, table.sources()), Rank.ORDER))
            .toList();
    List<Segment> ranked = ranked(table.contract(), all);
    boolean onlyAddsNewer =
        segments.went().isEmpty()
            && table.parents().isEmpty()
            && ranked.subList(segments.stayed().size(), ranked.size()).equals(segments.came());
    return ranked.equals(all) || onlyAddsNewer
        ? Optional.empty()
        : Optional.of("a file has landed after one with a later date");
  }

  /** Whether the names of these segments say anything else than the order in which they landed. */
  public static boolean differsFromLanding(ContractRules rules, List<Segment> landed) {
    return !ranked(rules, landed).equals(landed) || !inDoubt(rules, landed, any -> true).isEmpty();
  }

  /**
   * Finds the series, such as {@code part-1} and {@code part-2}, in which a segment that {@code
   * isNew} has landed after one with a higher number. Returns each in the order of its numbers.
   */
  static List<List<Segment>> inDoubt(
      ContractRules rules, List<Segment> landed, Predicate<Segment> isNew) {
    if (!rules.isOrderedByFile()) {
      return List.of();
    }
    ListMultimap<List<Object>, Segment> series =
        Multimaps.index(
            Iterables.filter(landed, Segment::isFile),
            file ->
                List.of(file.source(), dateOf(file), NUMBER.matcher(file.name()).replaceAll("0")));
    List<List<Segment>> found = new ArrayList<>();
    for (List<Segment> files : Multimaps.asMap(series).values()) {
      List<Comparator<Segment>> readings = readingsOf(files);
      if (readings.stream().allMatch(order -> hasLateFile(files, order, isNew))) {
        found.add(files.stream().sorted(readings.get(0)).toList());
      }
    }
    return found;
  }

  /** A date that ends with its year may have the day or the month first. */
  private static List<Comparator<Segment>> readingsOf(List<Segment> files) {
    List<Comparator<Segment>> readings = new ArrayList<>();
    for (int month : List.of(3, 1)) {
      if (files.stream()
          .flatMap(file -> YEAR_LAST.matcher(file.name()).results())
          .allMatch(date -> Integer.parseInt(date.group(month)) <= MONTHS)) {
        String yearFirst = "$4-$" + month + "-$" + (4 - month);
        readings.add(
            Comparator.comparing(
                file -> YEAR_LAST.matcher(file.name()).replaceAll(yearFirst), NameOrder::compare));
      }
    }
    return readings.isEmpty()
        ? List.of(Comparator.comparing(Segment::name, NameOrder::compare))
        : readings;
  }

  private static boolean hasLateFile(
      List<Segment> files, Comparator<Segment> order, Predicate<Segment> isNew) {
    Segment highest = files.get(0);
    for (Segment file : files.subList(1, files.size())) {
      if (order.compare(file, highest) >= 0) {
        highest = file;
      } else if (isNew.test(file)) {
        return true;
      }
    }
    return false;
  }

  private static Optional<LocalDate> dateOf(Segment segment) {
    return segment.isFile() ? PathDates.lastDayIn(segment.name()) : Optional.empty();
  }
}
