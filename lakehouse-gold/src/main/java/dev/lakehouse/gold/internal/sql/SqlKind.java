package dev.lakehouse.gold.internal.sql;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.base.Throwables;
import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.QueryShape;
import dev.lakehouse.core.internal.sql.spark.RowsBehind;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.step.Change;
import dev.lakehouse.core.internal.step.Step;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.step.TableBuilder;
import dev.lakehouse.core.internal.step.TableKind;
import dev.lakehouse.core.internal.step.Trace;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.NotSerializableException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/**
 * A table that holds the result of a query.
 *
 * @param sources the names of the pipeline's sources
 */
public record SqlKind(GoldTable table, List<String> sources) implements TableKind {
  /** The verdict on an input whose changes can be followed. */
  static final String NO_OBSTACLE = "";

  @Override
  public Step plan(TableRecord previous, Map<String, Change> inputs) {
    Set<String> changed = Maps.filterValues(inputs, input -> !input.isUnchanged()).keySet();
    String reason = "its input changes: " + String.join(", ", changed);
    Map<String, String> verdicts = previous.basis().obstacles();
    if (verdicts == null || changed.isEmpty()) {
      return Step.build(reason);
    }

    if (inputs.values().stream().anyMatch(input -> input.kind() == Change.Kind.UNKNOWN)) {
      return Step.build(reason + ", and the version that it read is gone");
    }
    for (String input : changed) {
      String obstacle = verdicts.get(input);
      if (obstacle == null) {
        return Step.build(reason + ", and this release has not yet judged its query");
      }
      if (!obstacle.equals(NO_OBSTACLE)) {
        return Step.build(reason + ", and its query has " + obstacle);
      }
    }
    return Step.update(reason);
  }

  @Override
  public boolean comparesColumns() {
    return true;
  }

  @Override
  public boolean mayReadAll() {
    return true;
  }

  /**
   * Over a source, its columns are known only once the files have landed. It can be built all the
   * same.
   */
  @Override
  public Optional<TableBuilder> check(
      Map<String, StructType> schemas,
      Predicate<String> isRepeatable,
      SqlAnalyzer analyzer,
      ConfigLocation location) {
    Map<String, StructType> inputs =
        Maps.toMap(
            Iterables.filter(table.inputs(), schemas::containsKey),
            name -> requireNonNull(schemas.get(name)));
    // Each view has a check of its own, so a mistake is reported where it stands.
    Optional<StructType> schema =
        schemas.keySet().containsAll(table.reads())
            ? new SqlMart(table.readingViews())
                .check(
                    Maps.toMap(table.reads(), name -> requireNonNull(schemas.get(name))),
                    analyzer,
                    location)
            : Optional.empty();
    if (schema.isPresent() && table.transform().isEmpty() && !table.scope().views().isEmpty()) {
      try {
        table.scope().parseTable(table.sql());
      } catch (SqlProblem tooLarge) {
        location
            .at("sql")
            .report(
                "with its views in place, the SQL of table "
                    + Words.quote(table.name())
                    + " is wrong: "
                    + tooLarge.getMessage());
      }
    }
    return Optional.of(
        new Builder(
            table,
            sources,
            schema.map(columns -> Map.of(table.name(), columns)).orElse(Map.of()),
            Suppliers.memoize(() -> obstacles(inputs, analyzer))));
  }

  /** {@code inputs} has the columns of the tables that it reads, but not of sources. */
  private Map<String, String> obstacles(Map<String, StructType> inputs, SqlAnalyzer analyzer) {
    if (!inputs.keySet().containsAll(table.inputs())) {
      return Maps.toMap(table.inputs(), any -> "a source among its inputs");
    }
    if (table.keepsItsOwnOrder()) {
      return Maps.toMap(table.inputs(), any -> "a final ORDER BY");
    }
    try {
      Map<String, String> found = QueryShape.obstacles(table.parsed(), inputs, analyzer);
      return Maps.toMap(table.inputs(), input -> found.getOrDefault(input, NO_OBSTACLE));
    } catch (SqlProblem onlyOnThisStack) {
      // The check has analyzed the same query.
      return Maps.toMap(table.inputs(), any -> "too deep a nesting");
    }
  }

  private record Builder(
      GoldTable table,
      List<String> sources,
      Map<String, StructType> schemas,
      Supplier<Map<String, String>> findsObstacles)
      implements TableBuilder {
    @Override
    public Map<String, String> obstacles() {
      return findsObstacles.get();
    }

    /** An input may turn out to be unchanged, so even a build can end as less. */
    @Override
    public StepResult stage(Step step, StepContext context) throws IOException {
      if (!step.followsInput()) {
        return new StepResult(List.of(build(context)), null, null);
      }
      Map<String, Change> changes =
          new InputEffects(table, context, input -> NO_OBSTACLE.equals(obstacles().get(input)))
              .changes();
      if (changes.isEmpty()) {
        return StepResult.kept(
            StagedTable.keeping(
                table.storage().format(),
                context.previousFiles(table.name()),
                context.staging().resolve(table.name())));
      }
      Optional<StagedTable> updated = update(changes, context);
      return new StepResult(
          List.of(updated.isPresent() ? updated.get() : build(context)), null, null);
    }

    @Override
    public Rows trace(Trace trace, StepContext context) {
      String subject = "Table " + Words.quote(table.name());
      List<String> reads = table.reads();
      String input =
          Streams.concat(
                  reads.stream(), table.inputs().stream(), table.scope().views().keySet().stream())
              .filter(name -> trace.from().map(name::equalsIgnoreCase).orElse(reads.size() == 1))
              .findFirst()
              .orElseThrow(
                  () ->
                      LakehouseException.invalid(
                          subject
                              + " reads "
                              + (reads.isEmpty()
                                  ? "no table."
                                  : Words.some(reads)
                                      + ". Say whose rows you want, as in --from "
                                      + reads.get(0)
                                      + ".")));
      Dataset<Row> rows = new SqlMart(table).rows(context.spark(), inputs(context));
      try {
        return new SparkRows(RowsBehind.of(rows, trace.conditionOn(rows.schema()), input));
      } catch (QueryShape.Obstacle obstacle) {
        throw LakehouseException.invalid(
            subject
                + " cannot be traced, because its query has "
                + obstacle.getMessage()
                + ". Look at "
                + Words.quote(input)
                + " with query.");
      }
    }

    private StagedTable build(StepContext context) throws IOException {
      SqlInputs inputs = SqlInputs.of(table, sources, context);
      try {
        StagedTable rows =
            new SqlMart(table).stage(context.spark(), inputs.rows(), context.staging());
        inputs.warnOfLeftOut(context);
        return rows;
      } catch (Exception e) {
        if (Throwables.getRootCause(e) instanceof NotSerializableException unsent) {
          // The lines after the first quote the objects, which may hold a password.
          throw LakehouseException.failed(
              "Cannot build table "
                  + Words.quote(table.name())
                  + ": its code holds a "
                  + String.valueOf(unsent.getMessage()).split("\n", 2)[0]
                  + ", which Spark cannot send to its tasks. Make that Serializable, or let the lambda use only the values that it needs.");
        }
        throw e;
      }
    }

    private Optional<StagedTable> update(Map<String, Change> changes, StepContext context)
        throws IOException {
      if (!changes.entrySet().stream()
          .allMatch(
              input ->
                  input.getValue().files().isPresent()
                      && NO_OBSTACLE.equals(obstacles().get(input.getKey())))) {
        return Optional.empty();
      }
      return new SqlUpdate(
              context.spark(),
              table,
              context.previousFiles(table.name()),
              inputs(context),
              Maps.transformValues(changes, change -> change.versions().orElseThrow()),
              SqlUpdate.SMALL_BYTES)
          .stage(
              table.inputs().stream().mapToLong(input -> context.filesOf(input).rows()).sum(),
              context.staging().resolve("_updated").resolve(table.name()));
    }

    private Map<String, Dataset<Row>> inputs(StepContext context) {
      return SqlInputs.of(table, sources, context).rows();
    }
  }
}
