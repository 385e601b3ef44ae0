package dev.lakehouse.silver.internal.contract;

import static java.util.stream.Collectors.collectingAndThen;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import com.google.common.base.Strings;
import com.google.common.collect.Comparators;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.history.FeedOrder;
import dev.lakehouse.silver.internal.values.Comparisons;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Row;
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
      boolean hasLapsed,
      FeedEvent inFeed) {
    public boolean hasASay() {
      return !key.isEmpty() && (outcome.competes() || outcome == Outcome.ENDED);
    }
  }

  private static final Comparator<RowOutcome> LANDING =
      Comparator.comparingLong(RowOutcome::fileOrder)
          .thenComparingLong(RowOutcome::line)
          .thenComparingLong(RowOutcome::position);

  private record Fate(String name, String reason) {}

  /** {@code ofKeys} has every record of each key that one of {@code wanted} has a say in. */
  public Rows of(List<RowOutcome> wanted, List<RowOutcome> ofKeys) {
    Map<List<String>, RowOutcome> latest =
        ofKeys.stream()
            .filter(each -> each.hasASay() && (each.outcome() != Outcome.ENDED || rules.endsRows()))
            .collect(groupingBy(RowOutcome::key, collectingAndThen(toList(), this::latestOf)));
    List<String> columns =
        List.of("file", "line", "fate", "reason", "index")
            .subList(0, rules.expansion().isPresent() ? 5 : 4);
    List<Row> rows = new ArrayList<>();
    for (RowOutcome each : wanted.stream().sorted(LANDING).toList()) {
      Fate fate = fateOf(each, latest.getOrDefault(each.key(), each));
      @Nullable Object[] cells = {
        each.file().name(),
        each.line(),
        fate.name(),
        Strings.emptyToNull(fate.reason()),
        each.index()
      };
      rows.add(RowFactory.create(Arrays.copyOf(cells, columns.size())));
    }
    return new SparkRows(columns, rows.iterator());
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

  private Fate fateOf(RowOutcome record, RowOutcome latest) {
    String reason = record.reason();
    if (record.outcome() == Outcome.QUARANTINED) {
      return new Fate("quarantined", reason);
    }
    if (record.outcome().isFiltered()) {
      String rule =
          record.outcome() == Outcome.IGNORED
              ? "it meets ignore_when: " + rules.changes().ignoreWhen().orElse("").strip()
              : "it fails where: " + rules.where().orElse("").strip();
      return new Fate("filtered", reason.isEmpty() ? rule : reason);
    }
    if (LANDING.compare(record, latest) != 0) {
      return new Fate(
          "duplicate", "line " + latest.line() + " of " + latest.file().name() + effectOf(latest));
    }
    if (record.outcome() == Outcome.DELETE) {
      return new Fate(
          "deleted",
          (rules.followsFeed() && record.inFeed().isDelete())
                  || rules.changes().deleteWhen().isEmpty()
                  || (isTombstone(record) && !record.order().isEmpty())
              ? "it is a delete"
              : "it meets delete_when: " + rules.changes().deleteWhen().orElse("").strip());
    }
    return record.hasLapsed() ? new Fate("deleted", whyLapsed()) : new Fate("accepted", "");
  }

  private String effectOf(RowOutcome latest) {
    String keeps = rules.changes().isPartial() ? ", and keeps the values that it lacks" : "";
    return switch (latest.outcome()) {
      case DELETE -> " deletes its key later";
      case ENDED -> " ends its key's row later";
      default -> " is a later record of its key" + keeps;
    };
  }

  private String whyLapsed() {
    ChangeRules changes = rules.changes();
    List<String> causes = new ArrayList<>();
    if (changes.isPartial() && rules.where().isPresent()) {
      causes.add("with the earlier values of its key, it fails where");
    } else if (changes.replaces()) {
      String group = String.join(" and ", changes.replaceBy().orElseThrow());
      causes.add("a later record with its " + group + " does not list it");
    }
    if (rules.followsFeed()) {
      causes.add(
          "a later truncate or change of key ends its row"
              + (changes.deletesMissing() ? ", or a snapshot lacks it" : ""));
    }
    return causes.isEmpty() ? "a later snapshot lacks its key" : String.join(", or ", causes);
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
