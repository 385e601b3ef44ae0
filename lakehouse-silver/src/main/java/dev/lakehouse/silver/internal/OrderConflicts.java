package dev.lakehouse.silver.internal;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.col;

import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import dev.lakehouse.silver.internal.contract.ReferenceValidator;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.merge.SilverBuild;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/** Finds whether a doubt about the order of files, as {@link FileOrder} has them, changes a row. */
record OrderConflicts(SilverTable table, ContractPlan contract, StepContext context) {
  private static final String LANDED_LAST = ValidatedRow.PREFIX + "landed_last";
  private static final String NAMED_LAST = ValidatedRow.PREFIX + "named_last";

  /**
   * Reports a doubt for each series in which a new file would displace a row of a higher number.
   */
  void check(List<Segment> landed, Predicate<Segment> isNew) {
    for (List<Segment> byName : FileOrder.inDoubt(table.contract(), landed, isNew)) {
      List<Segment> files = landed.stream().filter(Set.copyOf(byName)::contains).toList();
      for (Row conflict : conflicts(files, byName, isNew).takeAsList(1)) {
        context.doubt(
            "Table "
                + quote(table.name())
                + " has a key with different rows in "
                + quote(files.get((int) conflict.getLong(0)).name())
                + ", which landed later, and "
                + quote(files.get((int) conflict.getLong(1)).name())
                + ", whose name comes later. Say which record is the newer with \"latest_by\". If it is the one that landed later, run once with --adopt.");
      }
    }
  }

  /**
   * For each key that depends on the order, the places in {@code files} of its two last records.
   */
  private Dataset<Row> conflicts(
      List<Segment> files, List<Segment> byName, Predicate<Segment> isNew) {
    Map<Segment, Integer> nameRanks = new HashMap<>();
    byName.forEach(file -> nameRanks.put(file, nameRanks.size()));
    Column place = col(ValidatedRow.ORDER);
    Column nameRank =
        functions
            .lit(files.stream().mapToInt(file -> requireNonNull(nameRanks.get(file))).toArray())
            .apply(place);
    ContractRules rules = table.contract();
    Column row = RowMatching.ownStruct(List.of(rules.schema().fieldNames()));
    Column values = rules.changes().replaces() ? place : functions.to_json(row);
    Column record = functions.struct(place.as("place"), values.as("values"));
    UnaryOperator<Column> lastBy =
        rank -> functions.max_by(record, functions.struct(rank, col(ValidatedRow.LINE)));
    Object[] fresh =
        LongStream.range(0, files.size())
            .filter(i -> isNew.test(files.get((int) i)))
            .boxed()
            .toArray();
    return SilverBuild.validate(
            contract,
            context.bronze().records(context.spark(), files, table.contract()),
            ReferenceValidator.Parents.in(context::read))
        .where(
            Outcome.isAnyOf(
                Outcome.ACCEPTED,
                Outcome.DUPLICATE,
                Outcome.DELETE,
                Outcome.ENDED,
                Outcome.REPLACEMENT))
        .groupBy(table.contract().key().stream().map(SqlTypes::column).toArray(Column[]::new))
        .agg(lastBy.apply(place).as(LANDED_LAST), lastBy.apply(nameRank).as(NAMED_LAST))
        .where(col(LANDED_LAST + ".values").notEqual(col(NAMED_LAST + ".values")))
        .where(col(LANDED_LAST + ".place").isin(fresh))
        .select(LANDED_LAST + ".place", NAMED_LAST + ".place");
  }
}
