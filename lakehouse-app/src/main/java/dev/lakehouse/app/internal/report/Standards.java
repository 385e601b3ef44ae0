package dev.lakehouse.app.internal.report;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Lists;
import dev.lakehouse.app.internal.measure.Attainment;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.text.Words;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/** The tables of expectations, of objectives and of sizes. */
record Standards(Grid expectations, Grid objectives, String note, Grid sizes) {
  /** {@code sessions} is asked only if an objective has a query. */
  static Standards of(
      PipelineSpec pipeline,
      Optional<ShownRun> run,
      Optional<ShownRun> published,
      Supplier<SparkSession> sessions) {
    List<Attainment> objectives = List.of();
    String note = "";
    if (!pipeline.objectives().isEmpty()) {
      try {
        objectives = published.isPresent() ? Attainment.of(pipeline, sessions) : List.of();
      } catch (LakehouseException e) {
        // The message may quote a value.
        note = "The objectives cannot be measured. The command objectives says why.";
      }
    }
    return new Standards(
        Grid.of(
            List.of("result", "table", "rule", "finding"),
            run.stream()
                .flatMap(shown -> shown.record().checks().stream())
                .sorted(Comparator.comparing(check -> check.miss() == null))
                .map(Standards::expectation)
                .toList()),
        Grid.of(
            List.of("result", "objective", "measured", "at most"),
            Lists.transform(objectives, Standards::objective)),
        note,
        Grid.of(
            List.of("table", "layer", "rows", "files", "size"),
            published.map(shown -> sizes(shown.record())).orElse(List.of())));
  }

  private static List<Cell> expectation(RunRecord.Check check) {
    Cell missed =
        check.blocks() ? new Cell("blocks", "status blocked") : new Cell("warns", "status warned");
    return List.of(
        check.miss() == null ? new Cell("met", "status published") : missed,
        Cell.value(check.table()),
        Cell.value(check.rule()),
        Cell.text(requireNonNullElse(check.miss(), "")));
  }

  private static List<Cell> objective(Attainment objective) {
    return List.of(
        objective.isMet()
            ? new Cell("met", "status published")
            : new Cell("missed", "status warned"),
        Cell.value(objective.objective().name()),
        Cell.number(objective.text()),
        Cell.number(objective.limit()));
  }

  private static List<List<Cell>> sizes(RunRecord run) {
    List<List<Cell>> rows = new ArrayList<>();
    run.sources()
        .forEach(
            (name, source) ->
                rows.add(
                    List.of(
                        Cell.value(name),
                        Cell.text("bronze"),
                        Cell.number(""),
                        Cell.number(source.files()),
                        Cell.number(Words.bytes(source.bytes())))));
    run.tables()
        .forEach(
            (name, table) ->
                rows.add(
                    List.of(
                        Cell.value(name),
                        Cell.text(requireNonNull(table.version()).layer()),
                        Cell.number(table.rows()),
                        Cell.number(table.files()),
                        Cell.number(Words.bytes(table.bytes())))));
    return rows;
  }
}
