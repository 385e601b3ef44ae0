package dev.lakehouse.silver.internal.contract;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.silver.internal.spark.Formula;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Checks {@code replace_by}, and asks for it where a record could mean all its rows or only some.
 */
record ReplaceCheck(ContractRules rules, String table, ConfigLocation location) {
  /** {@code computations} are in the order in which they run. */
  void run(List<ContractPlan.Computation> computations, Optional<Formula> ignoreWhen) {
    if (!(rules.expansion().orElse(null) instanceof Expansion.Explode explode)) {
      if (rules.changes().replaceBy().isPresent()) {
        refuse("is for a table with \"explode\". Remove it.");
      }
      return;
    }
    Set<Integer> ofElement = ofElement(explode, computations);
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
        refuse(
            "names "
                + quote(name)
                + ", but takes only columns of \"key\" that come from the record, and not from its elements. "
                + Suggestions.among(name, parent));
      }
    }
    if (hasSnapshots) {
      refuse(
          "does not go with \"snapshot\", which deletes the rows that an export lacks. Remove one of them.");
    }
    if (!rules.latestBy().stream().allMatch(isOfRecord)) {
      refuse(
          "needs to know which record is the latest, but \"latest_by\" reads its elements. Order by columns of the record, or write replace_by: [].");
    }
    if (ignoreWhen
        .filter(formula -> !Collections.disjoint(formula.reads(), ofElement))
        .isPresent()) {
      refuse(
          "takes a record whole or not at all, but \"ignore_when\" reads its elements. Leave elements out with \"where\".");
    }
  }

  /** The positions of the values that can differ between the rows of one record. */
  private Set<Integer> ofElement(
      Expansion.Explode explode, List<ContractPlan.Computation> computations) {
    Set<Integer> positions =
        new HashSet<>(
            rules.positionsWhere(
                column ->
                    column
                        .reading()
                        .filter(read -> read.from().stream().anyMatch(explode::isOfElement))
                        .isPresent()));
    positions.add(rules.columns().size() + RecordColumns.TRACE.size());
    for (ContractPlan.Computation step : computations) {
      if (!Collections.disjoint(step.formula().reads(), positions)) {
        positions.add(step.index());
      }
    }
    return positions;
  }

  private void refuse(String why) {
    location.at("replace_by").report("\"replace_by\" of " + table + " " + why);
  }
}
