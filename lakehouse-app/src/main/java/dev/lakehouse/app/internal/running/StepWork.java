package dev.lakehouse.app.internal.running;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.Measures;
import dev.lakehouse.app.internal.planning.Arrangement;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.reading.Redaction;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlExternals;
import dev.lakehouse.core.internal.step.Step;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.step.TableBuilder;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.layout.SameRows;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Does one step of a plan, and describes what it has staged for the run log. */
record StepWork(Engine engine, Plan plan, Stager stager) {
  /** The step's table, followed by those beside it. */
  List<Candidate> candidates(Plan.Entry entry) throws IOException, SqlProblem {
    Stopwatch time = Stopwatch.createStarted();
    Table table = entry.table();
    boolean keepsRows = entry.step().action().keepsRows();
    TableBuilder builder = engine.builder(table);
    StepResult result = keepsRows ? sameRows(table) : builder.stage(entry.step(), stager);

    List<StagedTable> outputs =
        entry.step().mayGiveSameRows() && !table.traced() && result.window() == null
            ? withoutSameRows(table, result)
            : result.outputs();
    Measures measures =
        Measures.of(
            table.expectations(),
            () -> SparkTable.read(stager.spark(), result.outputs().get(0).all()),
            result,
            stager.now());
    List<Candidate> candidates = new ArrayList<>();
    for (String name : table.outputs()) {
      boolean isItself = candidates.isEmpty();
      Optional<TableRecord> earlier = plan.last(name).filter(any -> keepsRows);
      candidates.add(
          new Candidate(
              name,
              entry,
              outputs.get(candidates.size()),
              isItself ? result.account() : null,
              isItself ? result.window() : null,
              isItself ? measures : Measures.NONE,
              earlier.map(last -> last.basis().repeatable()).orElse(builder.isRepeatable()),
              builder.obstacles(),
              sensitiveColumns(name, outputs.get(candidates.size()), entry.step()),
              isItself ? externals(entry) : null,
              earlier,
              time.elapsed().toMillis()));
    }
    return candidates;
  }

  /** Keeps the published files where they have the same rows, so that readers see no change. */
  private List<StagedTable> withoutSameRows(Table table, StepResult result) throws IOException {
    List<StagedTable> outputs = new ArrayList<>();
    for (String name : table.outputs()) {
      StagedTable built = result.outputs().get(outputs.size());
      outputs.add(
          Table.isInternal(name)
              ? built
              : SameRows.kept(stager.previousFiles(name), built, table.keepsItsOwnOrder()));
    }
    return outputs;
  }

  /** The published rows of a table of any kind, in the layout that it has now. */
  private StepResult sameRows(Table table) throws IOException {
    List<StagedTable> outputs = new ArrayList<>();
    for (String name : table.outputs()) {
      TableRecord last = plan.last(name).orElseThrow();
      Arrangement arrangement = new Arrangement(table, name, last, stager.previousFiles(name));
      outputs.add(
          arrangement.isEdited()
              ? arrangement.stage(stager.spark(), stager.staging())
              : StagedTable.keeping(
                  requireNonNull(last.version()).format(),
                  stager.previousFiles(name),
                  stager.staging().resolve(name)));
    }
    TableRecord last = plan.last(table.name()).orElseThrow();
    return new StepResult(outputs, last.account(), last.window());
  }

  /** A step that builds on the published rows keeps their time and their code. */
  private @Nullable Externals externals(Plan.Entry entry) throws SqlProblem {
    Table table = entry.table();
    if (entry.step().followsInput() || entry.step().action().keepsRows()) {
      return plan.last(table.name()).orElseThrow().basis().externals();
    }
    Externals found =
        table.shownSql().isPresent()
            ? SqlExternals.of(
                table.parsed(),
                Maps.toMap(table.inputs(), stager::schemaOf),
                SqlAnalyzer.of(stager.spark()))
            : engine.builder(table).externals();
    return found.equals(Externals.NONE) ? null : found.at(plan.lake().now());
  }

  /** The run log has these, because a later edit may leave no other way to tell. */
  private @Nullable List<String> sensitiveColumns(String name, StagedTable table, Step step) {
    if (!engine.pipeline().hasSensitiveColumns()) {
      return null;
    }
    List<String> known = plan.last(name).map(last -> last.basis().sensitive()).orElse(null);
    if (known != null
        && step.action() == Step.Action.UPDATE
        && !Redaction.isStale(engine.pipeline(), plan.published().orElseThrow())) {
      return known;
    }
    Redaction redaction = stager.redaction();
    return Stream.of(table.files().schema().fieldNames())
        .filter(column -> redaction.hides(name, column))
        .toList();
  }
}
