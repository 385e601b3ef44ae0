package dev.lakehouse.silver;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.col;

import com.google.common.base.Suppliers;
import com.google.common.collect.Streams;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.RowCounts;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.loader.ContractDefinition;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.table.layout.Removal;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.silver.internal.DatasetRecords;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import dev.lakehouse.silver.internal.contract.ReferenceValidator.Parents;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.history.EventShape;
import dev.lakehouse.silver.internal.history.FoldedDatasets;
import dev.lakehouse.silver.internal.history.KeyCounts;
import dev.lakehouse.silver.internal.history.KeyCounts.Count;
import dev.lakehouse.silver.internal.history.Rank;
import dev.lakehouse.silver.internal.impute.Imputer;
import dev.lakehouse.silver.internal.merge.SilverBuild;
import dev.lakehouse.silver.internal.merge.SilverWarnings;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;

/**
 * A dataset after a contract. Like any datasets, these are computed each time they are used, so
 * cache the input if it is costly or can change.
 */
public final class Checked {
  private final ContractRules rules;
  private final Dataset<Row> validated;

  /** Null unless the contract keeps events. */
  private final @Nullable Supplier<FoldedDatasets> folded;

  Checked(ContractDefinition definition, Dataset<Row> input) {
    if (input.isStreaming()) {
      throw LakehouseException.invalid(
          "A contract cannot be applied to a stream. Apply it to each batch, in foreachBatch.");
    }
    rules = definition.rules();
    SparkSession spark = input.sparkSession();
    ConfigLocation location = definition.location();
    ContractPlan plan = new ContractPlan(rules, "the contract", SqlAnalyzer.of(spark), location);
    Dataset<Row> records = new DatasetRecords(input, location).forContract(plan);
    validated = SilverBuild.validate(plan, records, Parents.in(spark::table));
    folded = rules.keepsEvents() ? Suppliers.memoize(() -> fold(plan.events())) : null;
  }

  /** The contract's columns, then a flag for each column that is capped or imputed. */
  public Dataset<Row> accepted() {
    if (rules.mayFilterDeletes() && hasOvertakenRow()) {
      throw LakehouseException.failed(SilverWarnings.ofOvertakenRow("the contract", "a record"));
    }
    Dataset<Row> rows = folded == null ? rowsThatAre(Outcome.ACCEPTED) : folded.get().rows();
    return new Imputer(rules, statistics -> {}).close(rows, rules.kept(rules.tableSchema()));
  }

  /**
   * The rejects: file, line, reason, problems and raw. File and line come from the input's columns
   * {@code _file} and {@code _line}, and are null without them. Raw is the row's start, as JSON.
   */
  public Dataset<Row> quarantined() {
    return rowsThatAre(Outcome.QUARANTINED).select(ValidatedRow.REJECT + ".*");
  }

  /**
   * Each version of each key's row: the contract's columns, then {@code valid_from} and {@code
   * valid_to}.
   *
   * @throws LakehouseException if the contract keeps no history
   */
  public Dataset<Row> history() {
    if (rules.changes().history().isEmpty()) {
      throw LakehouseException.invalid(
          "The contract keeps no history. Call history() on its builder.");
    }
    return requireNonNull(folded).get().history().drop(rules.helpers().toArray(String[]::new));
  }

  /** Runs a job that counts where the rows go. */
  public RowCounts counts() {
    Column rows =
        functions.when(Outcome.isAnyOf(Outcome.FILTERED), col(ValidatedRow.LINE)).otherwise(1);
    Row sums =
        validated
            .select(
                sum(rows, Outcome.ACCEPTED::equals),
                sum(rows, Outcome.QUARANTINED::equals),
                sum(rows, Outcome::isFiltered),
                sum(rows, Outcome::competes))
            .head();
    KeyCounts keys = folded == null ? null : folded.get().counts();
    long accepted = keys == null ? sums.getLong(0) : keys.of(Count.ALIVE);
    long deleted = keys == null ? 0 : keys.of(Count.DELETED);
    long quarantined = sums.getLong(1);
    long filtered = sums.getLong(2);
    long competing = sums.getLong(3);
    long read = competing + quarantined + filtered;
    return new RowCounts(
        read, accepted, quarantined, filtered, competing - accepted - deleted, deleted);
  }

  private static Column sum(Column rows, Predicate<Outcome> which) {
    Column counts =
        Outcome.isAnyOf(Stream.of(Outcome.values()).filter(which).toArray(Outcome[]::new));
    return functions.coalesce(functions.sum(functions.when(counts, rows)), functions.lit(0L));
  }

  private boolean hasOvertakenRow() {
    if (folded != null) {
      return folded.get().counts().overtaker().isPresent();
    }
    Removal overtaken = RowMatching.ofKeys(rowsThatAre(Outcome.ENDED), rules.key());
    return !overtaken.going().apply(rowsThatAre(Outcome.ACCEPTED)).isEmpty();
  }

  /** The dataset is one segment, whose rows rank by their place in it. */
  private FoldedDatasets fold(EventShape shape) {
    ValidatedRow form = ValidatedRow.of(rules);
    return new FoldedDatasets(
        shape,
        Tasks.map(
            validated,
            rows ->
                Streams.stream(rows)
                    .map(row -> form.eventOf(row, shape, at -> new Rank(at, 0, 0)))
                    .filter(Objects::nonNull)
                    .iterator(),
            shape.events()));
  }

  private Dataset<Row> rowsThatAre(Outcome outcome) {
    return validated.where(Outcome.isAnyOf(outcome));
  }
}
