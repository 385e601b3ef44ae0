package dev.lakehouse.app.internal.report;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.MultimapBuilder;
import dev.lakehouse.bronze.internal.Ledger;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.text.Words;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The way from files to gold, as columns of boxes. A box names those that it reads, and the page's
 * script draws the lines.
 */
record Lineage(List<Stage> stages) {
  private static final int MOST_FILES = 5;
  private static final int LONGEST_NAME = 80;

  /** {@code layer} is a class in the style sheet. */
  record Stage(String title, String layer, List<Box> boxes) {}

  /** {@code link} is the section that has more, if there is one. */
  record Box(
      String id,
      String name,
      String link,
      String rows,
      String detail,
      List<String> inputs,
      String readsFrom,
      boolean isBlocked) {
    String inputIds() {
      return String.join(" ", inputs);
    }
  }

  static Lineage of(PipelineSpec pipeline, ShownRun run, Optional<ShownRun> published) {
    List<Box> files = new ArrayList<>();
    List<Box> sources = new ArrayList<>();
    for (String source : pipeline.sourceNames()) {
      Optional<SourceRecord> record = Optional.ofNullable(run.record().sources().get(source));
      List<BronzeFile> landed =
          record
              .flatMap(Ledger.of(Lake.at(pipeline.lake()), source)::filesIn)
              .orElse(ImmutableList.of());
      List<Box> boxes = fileBoxes(source, landed);
      files.addAll(boxes);
      sources.add(
          new Box(
              source,
              source,
              "",
              record.isEmpty() ? "not landed" : records(landed),
              record
                  .map(
                      found ->
                          Words.count(found.files(), "file") + ", " + Words.bytes(found.bytes()))
                  .orElse(""),
              Lists.transform(boxes, Box::id),
              "",
              false));
    }
    List<Stage> stages =
        Lists.newArrayList(
            new Stage("Files", "files", files), new Stage("Bronze", "bronze", sources));
    Map<String, Integer> depths = new HashMap<>();
    ListMultimap<Integer, Box> byDepth = MultimapBuilder.treeKeys().arrayListValues().build();
    for (Table table : pipeline.tables()) {
      int depth =
          table.withContract().isPresent()
              ? 0
              : 1
                  + table.inputs().stream()
                      .mapToInt(input -> depths.getOrDefault(input, 0))
                      .max()
                      .orElse(0);
      table.outputs().forEach(output -> depths.put(output, depth));
      byDepth.put(depth, tableBox(pipeline, table, run, published));
    }
    byDepth
        .keySet()
        .forEach(
            depth ->
                stages.add(
                    depth == 0
                        ? new Stage("Silver", "silver", byDepth.get(depth))
                        : new Stage("Gold", "gold", byDepth.get(depth))));
    return new Lineage(stages.stream().filter(stage -> !stage.boxes().isEmpty()).toList());
  }

  /** The newest files by name, and the others as one box. */
  private static List<Box> fileBoxes(String source, List<BronzeFile> landed) {
    int older = landed.size() <= MOST_FILES ? 0 : landed.size() - MOST_FILES / 2;
    List<Box> boxes = new ArrayList<>();
    if (older > 0) {
      boxes.add(
          fileBox(source + "-older", Words.count(older, "earlier file"), landed.subList(0, older)));
    }
    for (BronzeFile file : landed.subList(older, landed.size())) {
      boxes.add(
          fileBox(
              source + "-" + boxes.size(), Cell.label(file.name(), LONGEST_NAME), List.of(file)));
    }
    return boxes;
  }

  private static Box fileBox(String id, String name, List<BronzeFile> files) {
    return new Box(id, name, "", records(files), "", List.of(), "", false);
  }

  private static String records(List<BronzeFile> files) {
    return Words.count(files.stream().mapToLong(file -> file.survey().records()).sum(), "record");
  }

  private static Box tableBox(
      PipelineSpec pipeline, Table table, ShownRun run, Optional<ShownRun> published) {
    Optional<TableRecord> built = run.table(table.name());
    Optional<TableRecord> live = published.flatMap(last -> last.table(table.name()));
    boolean isBlocked = run.record().wasBlockedBy(table.name());
    String detail;
    if (run.record().status() == RunRecord.Status.PUBLISHED) {
      detail =
          built
              .map(TableRecord::account)
              .filter(account -> account.quarantined() > 0)
              .map(account -> Words.number(account.quarantined()) + " quarantined")
              .orElse("");
    } else if (built.isPresent()) {
      detail =
          (isBlocked ? "blocked" : "held back")
              + live.map(last -> ", " + Words.number(last.rows()) + " published").orElse("");
    } else {
      detail = live.isPresent() ? "as published" : "";
    }
    List<String> inputs =
        table.withContract().map(SilverTable::sources).orElse(table.inputs()).stream()
            .map(
                input ->
                    pipeline.tables().stream()
                        .filter(other -> other.outputs().contains(input))
                        .findFirst()
                        .map(Table::name)
                        .orElse(input))
            .distinct()
            .toList();
    boolean hasSection =
        live.isPresent() || (built.isPresent() && table.withContract().isPresent());
    return new Box(
        table.name(),
        table.name(),
        hasSection ? "#table-" + table.name() : "",
        built.or(() -> live).map(found -> Words.count(found.rows(), "row")).orElse("not built"),
        detail,
        inputs,
        String.join(", ", table.inputs()),
        isBlocked);
  }
}
