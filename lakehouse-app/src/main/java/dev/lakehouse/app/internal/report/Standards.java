package dev.lakehouse.app.internal.report;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Lists;
import dev.lakehouse.app.result.LakeDescription;
import dev.lakehouse.app.result.ObjectiveResult;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;

/** The tables of expectations, of objectives and of sizes. */
record Standards(Grid expectations, Grid objectives, String note, Grid sizes) {
  static Standards of(LakeDescription lake, Supplier<List<ObjectiveResult>> measured) {
    List<ObjectiveResult> objectives = List.of();
    String note = "";
    try {
      objectives = lake.published().isPresent() ? measured.get() : List.of();
    } catch (LakehouseException e) {
      // The message may quote a value.
      note = "The objectives cannot be measured. The command objectives says why.";
    }
    return new Standards(
        Grid.of(
            List.of("result", "table", "rule", "finding"),
            lake.lastBuilt().stream()
                .flatMap(run -> run.checks().stream())
                .sorted(Comparator.comparing(check -> check.miss() == null))
                .map(Standards::expectation)
                .toList()),
        Grid.of(
            List.of("result", "objective", "measured", "at most"),
            Lists.transform(objectives, Standards::objective)),
        note,
        Grid.of(
            List.of("table", "layer", "rows", "files", "size"),
            lake.published().map(Standards::sizes).orElse(List.of())));
  }

  private static List<Cell> expectation(RecordedRun.Check check) {
    Cell missed =
        check.blocks() ? new Cell("blocks", "status blocked") : new Cell("warns", "status warned");
    return List.of(
        check.miss() == null ? new Cell("met", "status published") : missed,
        Cell.value(check.table()),
        Cell.value(check.rule()),
        Cell.text(requireNonNullElse(check.miss(), "")));
  }

  private static List<Cell> objective(ObjectiveResult objective) {
    return List.of(
        objective.isMet()
            ? new Cell("met", "status published")
            : new Cell("missed", "status warned"),
        Cell.value(objective.name()),
        Cell.number(objective.text()),
        Cell.number(objective.limit()));
  }

  private static List<List<Cell>> sizes(RecordedRun run) {
    List<List<Cell>> rows = new ArrayList<>();
    run.sources().forEach((name, it) -> rows.add(size(name, "bronze", "", it.files(), it.bytes())));
    run.tables()
        .forEach(
            (name, it) ->
                rows.add(
                    size(
                        name,
                        requireNonNull(it.layer()),
                        Words.number(it.rows()),
                        it.files(),
                        it.bytes())));
    return rows;
  }

  private static List<Cell> size(String name, String layer, String rows, long files, long bytes) {
    return List.of(
        Cell.value(name),
        Cell.text(layer),
        Cell.number(rows),
        Cell.number(files),
        Cell.number(Words.bytes(bytes)));
  }
}
