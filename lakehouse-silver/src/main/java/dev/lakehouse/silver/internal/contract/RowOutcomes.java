package dev.lakehouse.silver.internal.contract;

import static java.util.stream.Collectors.groupingBy;

import com.google.common.base.Strings;
import com.google.common.collect.Comparators;
import com.google.common.collect.Lists;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.history.FeedOrder;
import dev.lakehouse.silver.internal.values.Comparisons;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.RowFactory;
import org.jspecify.annotations.Nullable;

/** Decides among the records of each key as the merge rules do, and words what became of each. */
public record RowOutcomes(ContractRules rules) {
  /**
   * A record after steps 1 to 4 of its contract, and its references.
   *
   * @param fileOrder the rank of its segment
   * @param position orders the records of one line
   * @param index its place in an expanded record
   * @param key its key as text; empty if it has none
   * @param order its values in the columns that order a key's records
   * @param isWanted false if it is here only because a wanted one has its key
   * @param hasLapsed whether the table ends the keys that later records lack, and has no row of its
   *     key
   */
  public record RowOutcome(
      Segment file,
      long fileOrder,
      long line,
      long position,
      @Nullable Long index,
      Outcome outcome,
      String reason,
      List<String> key,
      List<Optional<Object>> order,
      boolean isWanted,
      boolean hasLapsed,
      FeedEvent inFeed) {
    public boolean hasASay() {
      return !key.isEmpty()
          && outcome != Outcome.QUARANTINED
          && outcome != Outcome.FILTERED
          && outcome != Outcome.IGNORED
          && outcome != Outcome.TRUNCATE;
    }
  }

  private static final Comparator<RowOutcome> LANDING =
      Comparator.comparingLong(RowOutcome::fileOrder)
          .thenComparingLong(RowOutcome::line)
          .thenComparingLong(RowOutcome::position);

  private record RowShare(String name, String reason) {}

  /** {@code records} has every record of each key that it has. */
  public Rows of(List<RowOutcome> records) {
    Map<List<String>, RowOutcome> latest = new HashMap<>();

    records.stream()
        .filter(each -> each.hasASay() && (each.outcome() != Outcome.ENDED || rules.endsRows()))
        .collect(groupingBy(RowOutcome::key))
        .forEach((key, ofKey) -> latest.put(key, latestOf(ofKey)));
    List<String> columns = Lists.newArrayList("file", "line", "fate", "reason");
    if (rules.expansion().isPresent()) {
      columns.add("index");
    }
    return new SparkRows(
        columns,
        records.stream()
            .filter(RowOutcome::isWanted)
            .sorted(LANDING)
            .map(
                each -> {
                  RowShare outcome = fateOf(each, latest.getOrDefault(each.key(), each));
                  @Nullable Object[] cells = {
                    each.file().name(),
                    each.line(),
                    outcome.name(),
                    Strings.emptyToNull(outcome.reason()),
                    each.index()
                  };
                  return RowFactory.create(Arrays.copyOf(cells, columns.size()));
                })
            .iterator());
  }

  /** A run has stopped unless {@code latest_by} gives the same row as the feed's order. */
  private RowOutcome latestOf(List<RowOutcome> ofKey) {
    if (!rules.followsFeed() || !ofKey.stream().allMatch(each -> each.inFeed().isPlaced())) {
      RowOutcome latest = Collections.max(ofKey, order());
      return ofKey.stream()
          .filter(each -> isTombstone(each) && LANDING.compare(each, latest) > 0)
          .max(LANDING)
          .orElse(latest);
    }
    return FeedOrder.sort(ofKey.stream().sorted(LANDING).toList(), RowOutcome::inFeed)
        .get(ofKey.size() - 1);
  }

  /** Whether it is a plain topic's delete that has no order. */
  private boolean isTombstone(RowOutcome record) {
    return rules.followsTombstones()
        && record.outcome() == Outcome.DELETE
        && record.order().stream().allMatch(Optional::isEmpty);
  }

  private RowShare fateOf(RowOutcome record, RowOutcome latest) {
    Outcome outcome = record.outcome();
    if (outcome == Outcome.QUARANTINED) {
      return new RowShare("quarantined", record.reason());
    }
    if (outcome == Outcome.IGNORED) {
      return new RowShare(
          "filtered",
          record.reason().isEmpty()
              ? "it meets ignore_when: " + rules.changes().ignoreWhen().orElse("").strip()
              : record.reason());
    }
    if (outcome == Outcome.FILTERED || outcome == Outcome.ENDED || outcome == Outcome.TRUNCATE) {
      return new RowShare(
          "filtered",
          record.reason().isEmpty()
              ? "it fails where: " + rules.where().orElse("").strip()
              : record.reason());
    }
    if (!record.equals(latest)) {
      return new RowShare(
          "duplicate",
          "line "
              + latest.line()
              + " of "
              + latest.file().name()
              + switch (latest.outcome()) {
                case DELETE -> " deletes its key later";
                case ENDED -> " ends its key's row later";
                default ->
                    " is a later record of its key"
                        + (rules.changes().isPartial()
                            ? ", and keeps the values that it lacks"
                            : "");
              });
    }
    if (outcome == Outcome.DELETE) {
      return new RowShare(
          "deleted",
          (rules.followsFeed() && record.inFeed().isDelete())
                  || rules.changes().deleteWhen().isEmpty()
                  || (isTombstone(record) && !record.order().isEmpty())
              ? "it is a delete"
              : "it meets delete_when: " + rules.changes().deleteWhen().orElse("").strip());
    }
    if (record.hasLapsed() && rules.changes().isPartial() && rules.where().isPresent()) {
      return new RowShare(
          "deleted",
          "with the earlier values of its key, it fails where"
              + (rules.followsFeed() ? ", or " + movedOn() : ""));
    }
    return record.hasLapsed()
        ? new RowShare(
            "deleted",
            rules.changes().replaces()
                ? "a later record with its "
                    + String.join(" and ", rules.changes().replaceBy().orElseThrow())
                    + " does not list it"
                    + (rules.followsFeed() ? ", or " + movedOn() : "")
                : rules.followsFeed() ? movedOn() : "a later snapshot lacks its key")
        : new RowShare("accepted", "");
  }

  private String movedOn() {
    return "a later truncate or change of key ends its row"
        + (rules.changes().deletesMissing() ? ", or a snapshot lacks it" : "");
  }

  private Comparator<RowOutcome> order() {
    Comparator<RowOutcome> byTime =
        Comparator.comparing(
            each -> rules.changes().isByLanding() ? each.file().landed() : Instant.EPOCH);
    return byTime
        .thenComparing(
            RowOutcome::order,
            Comparators.lexicographical(Comparators.<Object>emptiesFirst(Comparisons::compare)))
        .thenComparing(LANDING);
  }
}
