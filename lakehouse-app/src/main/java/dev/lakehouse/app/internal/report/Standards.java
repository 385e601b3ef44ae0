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
import java.util.Map;
import java.util.function.Supplier;

/** The tables of expectations, of objectives and of sizes. */
record Standards(PageTable expectations, PageTable objectives, String note, PageTable sizes) {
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
        PageTable.of(
            List.of("result", "table", "rule", "finding"),
            lake.lastBuilt().stream()
                .flatMap(run -> run.checks().stream())
                .sorted(Comparator.comparing(check -> check.miss() == null))
                .map(Standards::expectation)
                .toList()),
        PageTable.of(
            List.of("result", "objective", "measured", "at most"),
            Lists.transform(objectives, Standards::objective)),
        note,
        PageTable.of(
            List.of("table", "layer", "rows", "files", "size"),
            lake.published().map(Standards::sizes).orElse(List.of())));
  }

  private static List<PageCell> expectation(RecordedRun.Check check) {
    PageCell missed =
        check.blocks()
            ? new PageCell("blocks", "status blocked")
            : new PageCell("warns", "status warned");
    return List.of(
        check.miss() == null ? new PageCell("met", "status published") : missed,
        PageCell.value(check.table()),
        PageCell.value(check.rule()),
        PageCell.text(requireNonNullElse(check.miss(), "")));
  }

  private static List<PageCell> objective(ObjectiveResult objective) {
    return List.of(
        objective.isMet()
            ? new PageCell("met", "status published")
            : new PageCell("missed", "status warned"),
        PageCell.value(objective.name()),
        PageCell.number(objective.text()),
        PageCell.number(objective.limit()));
  }

  private static List<List<PageCell>> sizes(RecordedRun run) {
    List<List<PageCell>> rows = new ArrayList<>();
    run.sources().forEach((name, it) -> rows.add(size(name, "bronze", "", it.files(), it.bytes())));
    for (Map.Entry<String, RecordedRun.TableState> table : run.tables().entrySet()) {
      RecordedRun.TableState it = table.getValue();
      String layer = requireNonNull(it.layer());
      rows.add(size(table.getKey(), layer, Words.number(it.rows()), it.files(), it.bytes()));
    }
    return rows;
  }

  private static List<PageCell> size(
      String name, String layer, String rows, long files, long bytes) {
    return List.of(
        PageCell.value(name),
        PageCell.text(layer),
        PageCell.number(rows),
        PageCell.number(files),
        PageCell.number(Words.bytes(bytes)));
  }
}
