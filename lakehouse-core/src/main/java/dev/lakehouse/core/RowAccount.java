package dev.lakehouse.core;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a silver table's records went.
 *
 * @param deleted one record for each key that ends deleted
 * @param stale the keys whose row is older than a quarantined record of theirs
 * @param reasons the reasons for quarantine, commonest first
 * @param backfilled for each column, the accepted and duplicate rows whose value was backfilled
 * @param unreadable for each column, those whose text {@code on_error: keep} nulled
 * @param capped for each column with a {@code cap}, the rows that it changed
 * @param remarks for each column, the accepted and duplicate rows by what reading them showed, such
 *     as "in EUR"
 */
public record RowAccount(
    long read,
    long accepted,
    long quarantined,
    long filtered,
    long duplicates,
    @JsonInclude(JsonInclude.Include.NON_DEFAULT) long deleted,
    @JsonInclude(JsonInclude.Include.NON_DEFAULT) long stale,
    List<Reason> reasons,
    Map<String, Long> backfilled,
    Map<String, Long> unreadable,
    Map<String, Long> capped,
    Map<String, Filling> imputed,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, Map<String, Long>> remarks) {

  public RowAccount {
    remarks = requireNonNullElse(remarks, Map.of());
  }

  public static final RowAccount NONE =
      new RowAccount(
          0, 0, 0, 0, 0, 0, 0, List.of(), Map.of(), Map.of(), Map.of(), Map.of(), Map.of());

  /** Fewer rows than this say too little for a share of them to stop a run by default. */
  public static final int FEWEST_FOR_A_SHARE = 10;

  public static final int MOST_FILLS = 1000;

  private static final int MOST_REASONS = 200;

  /** The rows of a column that were filled, and the fill values of its first thousand groups. */
  public record Filling(long rows, List<Fill> fills) {}

  /** The value for one group, which is given as an object of the {@code by} columns. */
  public record Fill(JsonNode group, @Nullable String value) {}

  /** The account of the table after step 6, which now has {@code rows} rows. */
  public RowAccount afterFilling(
      long rows, Map<String, Long> cappedRows, Map<String, Filling> fillings) {
    return new RowAccount(
        read,
        rows,
        quarantined,
        filtered,
        duplicates,
        deleted,
        stale,
        reasons,
        backfilled,
        unreadable,
        cappedRows,
        fillings,
        remarks);
  }

  /** Returns these counts, without the fill values of some columns. */
  public RowAccount withoutFills(Predicate<String> columns) {
    Map<String, Filling> kept = new LinkedHashMap<>(imputed);
    kept.replaceAll(
        (column, filling) ->
            columns.test(column) ? new Filling(filling.rows(), List.of()) : filling);
    return afterFilling(accepted, capped, kept);
  }

  /** Returns these counts, without fill values and remarks, which tell of the rows' values. */
  public RowAccount withoutValues() {
    Map<String, Filling> counted = withoutFills(any -> true).imputed;
    return new RowAccount(
        read,
        accepted,
        quarantined,
        filtered,
        duplicates,
        deleted,
        stale,
        reasons,
        backfilled,
        unreadable,
        capped,
        counted,
        Map.of());
  }

  /** A reason without the values that caused it, and how many rows have it as their first. */
  public record Reason(String summary, long rows) {
    private static final Pattern NO_PARENT = Pattern.compile("\\S+ is not in \\w+\\.\\S+");

    /** Whether a row with this summary has passed every check but {@code references}. */
    public static boolean isWaiting(String summary) {
      return summary.contains(" is not in ") && NO_PARENT.matcher(summary).matches();
    }
  }

  /** The quarantined rows, less those that only wait for a parent. */
  public long failed() {
    return quarantined
        - reasons.stream()
            .filter(each -> Reason.isWaiting(each.summary()))
            .mapToLong(Reason::rows)
            .sum();
  }

  public static List<Reason> commonest(Map<String, Long> rowsByReason) {
    return rowsByReason.entrySet().stream()
        .sorted(
            Map.Entry.<String, Long>comparingByValue()
                .reversed()
                .thenComparing(Map.Entry.comparingByKey()))
        .limit(MOST_REASONS)
        .map(reason -> new Reason(reason.getKey(), reason.getValue()))
        .toList();
  }

  /** This account with that of other files added or, if {@code sign} is -1, taken away. */
  public RowAccount plus(RowAccount other, int sign) {
    Map<String, Filling> fillings = new LinkedHashMap<>(imputed);
    other.imputed.forEach(
        (column, theirs) -> {
          Filling ours = imputed.getOrDefault(column, new Filling(0, List.of()));
          // A fill without a group is a constant, which holds for the files that stay too.
          Stream<Fill> fills =
              sign > 0
                  ? Stream.concat(ours.fills.stream(), theirs.fills.stream()).distinct()
                  : ours.fills.stream()
                      .filter(fill -> fill.group.isEmpty() || !theirs.fills.contains(fill));
          fillings.put(
              column,
              new Filling(ours.rows + sign * theirs.rows, fills.limit(MOST_FILLS).toList()));
        });
    return new RowAccount(
        read + sign * other.read,
        accepted + sign * other.accepted,
        quarantined + sign * other.quarantined,
        filtered + sign * other.filtered,
        duplicates + sign * other.duplicates,
        deleted + sign * other.deleted,
        stale + sign * other.stale,
        commonest(positive(sum(rowsByReason(), other.rowsByReason(), sign))),
        positive(sum(backfilled, other.backfilled, sign)),
        positive(sum(unreadable, other.unreadable, sign)),
        sum(capped, other.capped, sign),
        fillings,
        remarksPlus(other, sign));
  }

  public RowAccount withKeys(
      long inTable, long inQuarantine, long displaced, long deletedKeys, long staleKeys) {
    return new RowAccount(
        read,
        inTable,
        inQuarantine,
        filtered,
        displaced,
        deletedKeys,
        staleKeys,
        reasons,
        backfilled,
        unreadable,
        capped,
        imputed,
        remarks);
  }

  public boolean addsUp() {
    return filtered >= 0
        && duplicates >= 0
        && deleted >= 0
        && read == accepted + quarantined + filtered + duplicates + deleted;
  }

  /** Throws unless every record that bronze counted ended up in exactly one place. */
  public void verify(String table) {
    if (!addsUp()) {
      throw LakehouseException.failed(
          String.format(
              Locale.ROOT,
              "The rows of table \"%s\" do not add up, so nothing was published: bronze holds %,d records, but %,d were accepted, %,d quarantined, %,d filtered, %,d duplicates and %,d deleted. If \"lakehouse verify --deep\" finds no damage for repair to mend, this is a bug: please report it.",
              table,
              read,
              accepted,
              quarantined,
              filtered,
              duplicates,
              deleted));
    }
  }

  private Map<String, Long> rowsByReason() {
    return reasons.stream().collect(toImmutableMap(Reason::summary, Reason::rows));
  }

  private static Map<String, Long> sum(Map<String, Long> left, Map<String, Long> right, int sign) {
    Map<String, Long> sum = new LinkedHashMap<>(left);
    right.forEach((key, rows) -> sum.merge(key, sign * rows, Long::sum));
    return sum;
  }

  private static Map<String, Long> positive(Map<String, Long> counts) {
    return ImmutableMap.copyOf(Maps.filterValues(counts, rows -> rows > 0));
  }

  private Map<String, Map<String, Long>> remarksPlus(RowAccount other, int sign) {
    Map<String, Map<String, Long>> sums = new TreeMap<>(remarks);
    other.remarks.forEach(
        (column, theirs) ->
            sums.put(
                column,
                new TreeMap<>(
                    positive(sum(remarks.getOrDefault(column, Map.of()), theirs, sign)))));
    sums.values().removeIf(Map::isEmpty);
    return sums;
  }
}
