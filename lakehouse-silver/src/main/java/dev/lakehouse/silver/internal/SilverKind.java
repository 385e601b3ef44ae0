package dev.lakehouse.silver.internal;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.step.Change;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.step.Step;
import dev.lakehouse.core.internal.step.TableBuilder;
import dev.lakehouse.core.internal.step.TableKind;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import dev.lakehouse.silver.internal.merge.MergeRule;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.spark.sql.types.StructType;

/** A table of the bronze records that pass a contract. */
public record SilverKind(SilverTable table) implements TableKind {

  @Override
  public Step plan(TableRecord previous, Map<String, Change> inputs) {
    SegmentChanges segments =
        Change.segmentsOf(Maps.filterKeys(inputs, table.sources()::contains).values());
    List<String> parents =
        table.parents().stream()
            .filter(parent -> !requireNonNull(inputs.get(parent)).isUnchanged())
            .toList();
    String reason =
        segments.describe()
            + (parents.isEmpty() ? "" : ", and references to " + Words.some(parents) + " to check");
    return obstacle(previous, segments)
        .map(why -> Step.build(reason + ", and " + why))
        .orElse(Step.update(reason));
  }

  @Override
  public Optional<TableBuilder> check(
      Map<String, StructType> schemas,
      Predicate<String> isRepeatable,
      SqlAnalyzer analyzer,
      ConfigLocation location) {
    ContractRules rules = table.contract();
    if (rules.columns().isEmpty()) {
      return Optional.empty();
    }
    ContractPlan contract =
        new ContractPlan(rules, "table " + quote(table.name()), analyzer, location);
    contract.checkReferences(parent -> Optional.ofNullable(schemas.get(parent)));
    Layouts.check(
        table.storage().layout(),
        rules.kept(rules.tableSchema()),
        table.name(),
        location.at("layout"));
    return Optional.of(new SilverBuilder(table, contract));
  }

  /** Why the files that came and went do not suffice for an exact result. */
  private Optional<String> obstacle(TableRecord previous, SegmentChanges segments) {
    if (!segments.known()) {
      return Optional.of("the ledger no longer matches the last published run");
    }
    if (segments.stayed().isEmpty()) {
      return Optional.of("no earlier file stays");
    }
    if (!previous.basis().repeatable()) {
      return Optional.of("its contract reads the clock or is random");
    }
    if (table.contract().fillsAcrossFiles()) {
      return Optional.of(MergeRule.DEPENDS_ON_ALL_ROWS);
    }
    return FileOrder.obstacle(table, segments)
        .or(
            () ->
                MergeRule.of(table.contract())
                    .obstacle(requireNonNull(previous.account()), segments));
  }
}
