package dev.lakehouse.silver.internal.contract;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.silver.internal.contract.ContractPlan.Computation;
import dev.lakehouse.silver.internal.spark.Formula;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Checks the keys that relate a record to others against the contract's columns: {@code snapshot},
 * {@code history}, {@code partial} and {@code replace_by}.
 *
 * @param computations in the order in which they run
 */
record ChangeCheck(
    ContractRules rules, String table, List<Computation> computations, ConfigLocation location) {
  /**
   * Reports the mistakes, and gives the positions of the columns whose change opens a version.
   *
   * @param marksDeletes the columns that {@code delete_when} reads
   */
  Set<Integer> tracked(Set<Integer> key, Set<Integer> marksDeletes) {
    ConfigLocation at = location.at("snapshot", "as_of");
    String subject = "\"as_of\" of " + table;
    List<String> asOf = rules.changes().asOf().stream().toList();
    if (!Collections.disjoint(Layouts.check(asOf, rules.schema(), subject, at), key)) {
      at.report(
          subject
              + " names a column of the key, so each snapshot would delete all rows before it. Take the column out of \"key\".");
    }
    if (rules.changes().history().isEmpty()) {
      return Set.of();
    }
    checkColumnsOfHistory();
    List<String> track = rules.changes().history().get().track();
    List<String> unknown =
        track.stream().filter(name -> rules.positionsOf(List.of(name)).isEmpty()).toList();
    Layouts.check(
        unknown, rules.schema(), "\"track\" of " + table, location.at("history", "track"));
    if (!track.isEmpty()) {
      return Set.copyOf(rules.positionsOf(track));
    }
    boolean ordersItself = rules.followsFeed() && rules.latestBy().isEmpty();
    Set<Integer> tracked =
        new HashSet<>(
            rules.positionsWhere(
                column -> !ordersItself || !Debezium.DESCRIBES_EVENT.test(column)));
    tracked.removeAll(rules.positionsOf(rules.order()));
    tracked.removeAll(marksDeletes);
    tracked.removeAll(rules.positionsWhere(column -> !column.isKept()));
    return tracked;
  }

  /**
   * Reports the SQL that would have to wait, and then could not be evaluated. SQL of one field
   * never has to: it has the field's value, or else its earlier result still holds.
   */
  void checkPartial(Patches patches, Map<String, Formula> checks) {
    Set<Integer> columns = patches.columns();
    Predicate<Set<Integer>> neverWaits =
        reads ->
            Collections.disjoint(reads, columns)
                || (reads.size() == 1
                    && computations.stream().noneMatch(step -> reads.contains(step.index())));
    String why =
        " of "
            + table
            + " may need an earlier value of its key, which does not go with a \"mask\" or \"_index\" in it. Move the rule to a gold table, or remove \"partial\".";
    for (Computation step : computations) {
      Set<Integer> reads = step.formula().reads();
      String name = rules.columns().get(step.index()).name();
      if (columns.contains(step.index())
          && !patches.isComputedAgain(step.index(), step.backfill(), reads)
          && (step.backfill() || !neverWaits.test(reads))) {
        location.at("columns", name).report("the SQL of column " + quote(name) + why);
      }
    }
    checks.forEach(
        (name, check) -> {
          if (!patches.isAskedAgain(check.reads()) && !neverWaits.test(check.reads())) {
            location.at("checks", name).report("check " + quote(name) + why);
          }
        });
    if (!patches.isAskedAgain(patches.whereReads())
        && !Collections.disjoint(patches.whereReads(), columns)) {
      location.at("where").report("\"where\"" + why);
    }
  }

  /**
   * Checks {@code replace_by}, and asks for it where a record could mean all its rows or only some.
   */
  void checkReplaceBy(Optional<Formula> ignoreWhen) {
    if (!(rules.expansion().orElse(null) instanceof Expansion.Explode explode)) {
      if (rules.changes().replaceBy().isPresent()) {
        refuseReplaceBy("is for a table with \"explode\". Remove it.");
      }
      return;
    }
    Set<Integer> ofElement = ofElement(explode);
    Predicate<String> isOfRecord =
        name -> Collections.disjoint(rules.positionsOf(List.of(name)), ofElement);
    List<String> parent = rules.key().stream().filter(isOfRecord).toList();
    boolean hasSnapshots = rules.changes().snapshot().isPresent();
    if (rules.changes().replaceBy().isEmpty()) {
      boolean ordersRecords =
          rules.latestBy().isEmpty()
              ? rules.readsDebezium()
              : isOfRecord.test(rules.latestBy().get(0));
      if (ordersRecords
          && !hasSnapshots
          && !parent.isEmpty()
          && parent.size() < rules.key().size()) {
        location
            .at("explode")
            .report(
                table
                    + " must say what becomes of an element that a later record no longer lists. If the latest record has all of "
                    + quote(explode.path())
                    + ", add replace_by: "
                    + parent
                    + ". To keep the rows of earlier records, add replace_by: [].");
      }
      return;
    }
    if (!rules.changes().replaces()) {
      return;
    }
    for (String name : rules.changes().replaceBy().orElseThrow()) {
      if (parent.stream().noneMatch(name::equalsIgnoreCase)) {
        refuseReplaceBy(
            "names "
                + quote(name)
                + ", but takes only columns of \"key\" that come from the record, and not from its elements. "
                + Suggestions.among(name, parent));
      }
    }
    if (hasSnapshots) {
      refuseReplaceBy(
          "does not go with \"snapshot\", which deletes the rows that an export lacks. Remove one of them.");
    }
    if (!rules.latestBy().stream().allMatch(isOfRecord)) {
      refuseReplaceBy(
          "needs to know which record is the latest, but \"latest_by\" reads its elements. Order by columns of the record, or write replace_by: [].");
    }
    if (ignoreWhen
        .filter(formula -> !Collections.disjoint(formula.reads(), ofElement))
        .isPresent()) {
      refuseReplaceBy(
          "takes a record whole or not at all, but \"ignore_when\" reads its elements. Leave elements out with \"where\".");
    }
  }

  /** The positions of the values that can differ between the rows of one record. */
  private Set<Integer> ofElement(Expansion.Explode explode) {
    Set<Integer> positions =
        new HashSet<>(
            rules.positionsWhere(
                column ->
                    column
                        .reading()
                        .filter(read -> read.from().stream().anyMatch(explode::isOfElement))
                        .isPresent()));
    positions.add(rules.columns().size() + RecordColumns.TRACE.size());
    for (Computation step : computations) {
      if (!Collections.disjoint(step.formula().reads(), positions)) {
        positions.add(step.index());
      }
    }
    return positions;
  }

  private void refuseReplaceBy(String why) {
    location.at("replace_by").report("\"replace_by\" of " + table + " " + why);
  }

  private void checkColumnsOfHistory() {
    for (ColumnRule column : rules.columns()) {
      ConfigLocation at = location.at("columns", column.name());
      if (Stream.of(ChangeRules.VALID_FROM, ChangeRules.VALID_TO)
          .anyMatch(column.name()::equalsIgnoreCase)) {
        at.report(
            "the history of "
                + table
                + " has a column "
                + quote(column.name())
                + " of its own. Give this one another name, and read it with from: "
                + column.name()
                + ".");
      }
      if (column.cap().isPresent() || column.impute().isPresent()) {
        at.report(
            "\"cap\" and \"impute\" do not go with \"history\" in "
                + table
                + ": later rows would change what an earlier version said. Use \"backfill\", or fill the values in a gold table.");
      }
    }
  }
}
