package dev.lakehouse.app.internal.report;

import com.google.common.base.Splitter;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.MultimapBuilder;
import com.google.common.collect.Streams;
import dev.lakehouse.app.result.LakeDescription;
import dev.lakehouse.app.result.LakeDescription.LandedFile;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.RecordedRun.TableState;
import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * The way from files to gold, as columns of boxes. A box names those that it reads, and the page's
 * script draws the lines.
 */
record Lineage(List<Stage> stages) {
  private static final int MOST_FILES = 5;
  private static final int LONGEST_NAME = 80;

  record Stage(String title, List<Box> boxes) {
    /** The stage's class in the style sheet. */
    String layer() {
      return title.toLowerCase(Locale.ROOT);
    }
  }

  /** {@code link} is the section that has more, if there is one. */
  record Box(
      String id,
      String name,
      String link,
      String rows,
      String detail,
      String inputIds,
      String readsFrom,
      boolean isBlocked) {}

  static Lineage of(LakeDescription lake, RecordedRun run) {
    List<Box> files = new ArrayList<>();
    List<Box> sources = new ArrayList<>();
    for (Map.Entry<String, List<LandedFile>> source : lake.sources().entrySet()) {
      String name = source.getKey();
      RecordedRun.SourceState state = run.sources().get(name);
      List<Box> boxes = fileBoxes(name, source.getValue());
      files.addAll(boxes);
      String rows = state == null ? "not landed" : records(source.getValue());
      String size =
          state == null
              ? ""
              : Words.count(state.files(), "file") + ", " + Words.bytes(state.bytes());
      String inputIds = String.join(" ", Lists.transform(boxes, Box::id));
      sources.add(new Box(name, name, "", rows, size, inputIds, "", false));
    }
    List<Stage> stages =
        Lists.newArrayList(new Stage("Files", files), new Stage("Bronze", sources));
    Map<String, Integer> depths = new HashMap<>();
    ListMultimap<Integer, Box> byDepth = MultimapBuilder.treeKeys().arrayListValues().build();
    for (TableDescription table : lake.tables().values()) {
      int below =
          table.inputs().stream().mapToInt(it -> depths.getOrDefault(it, 0)).max().orElse(0);
      int depth = table.isSilver() ? 0 : below + 1;
      table.outputs().forEach(output -> depths.put(output, depth));
      byDepth.put(depth, tableBox(lake, table, run));
    }
    for (int depth : byDepth.keySet()) {
      stages.add(new Stage(depth == 0 ? "Silver" : "Gold", byDepth.get(depth)));
    }
    stages.removeIf(stage -> stage.boxes().isEmpty());
    List<List<Box>> ordered =
        BoxOrder.of(
            Lists.transform(stages, Stage::boxes),
            Box::id,
            box -> Splitter.on(' ').omitEmptyStrings().splitToList(box.inputIds()));
    return new Lineage(
        Streams.zip(
                stages.stream(),
                ordered.stream(),
                (stage, boxes) -> new Stage(stage.title(), boxes))
            .toList());
  }

  /** The newest files by name, and the others as one box. */
  private static List<Box> fileBoxes(String source, List<LandedFile> landed) {
    int older = landed.size() <= MOST_FILES ? 0 : landed.size() - MOST_FILES / 2;
    List<Box> boxes = new ArrayList<>();
    if (older > 0) {
      boxes.add(
          fileBox(source + "-older", Words.count(older, "earlier file"), landed.subList(0, older)));
    }
    for (LandedFile file : landed.subList(older, landed.size())) {
      boxes.add(
          fileBox(
              source + "-" + boxes.size(),
              PageCell.label(file.name(), LONGEST_NAME),
              List.of(file)));
    }
    return boxes;
  }

  private static Box fileBox(String id, String name, List<LandedFile> files) {
    return new Box(id, name, "", records(files), "", "", "", false);
  }

  private static String records(List<LandedFile> files) {
    return Words.count(files.stream().mapToLong(LandedFile::records).sum(), "record");
  }

  private static Box tableBox(LakeDescription lake, TableDescription table, RecordedRun run) {
    Optional<TableState> built = run.table(table.name());
    Optional<TableState> live = lake.published().flatMap(last -> last.table(table.name()));
    boolean isBlocked = run.wasBlockedBy(table.name());
    String detail;
    if (run.status() == RecordedRun.Status.PUBLISHED) {
      detail =
          built
              .map(TableState::account)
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
    Map<String, String> writers = new HashMap<>();
    for (TableDescription other : lake.tables().values()) {
      other.outputs().forEach(output -> writers.put(output, other.name()));
    }
    List<String> read = table.isSilver() ? table.sources() : table.inputs();
    List<String> inputs = read.stream().map(it -> writers.getOrDefault(it, it)).distinct().toList();
    boolean hasSection =
        live.isPresent()
            || table.lastChecked().isPresent()
            || (table.isView() && lake.published().isPresent());
    return new Box(
        table.name(),
        table.name(),
        hasSection ? "#table-" + table.name() : "",
        built
            .or(() -> live)
            .map(found -> Words.count(found.rows(), "row"))
            .orElse(table.isView() ? "view" : "not built"),
        detail,
        String.join(" ", inputs),
        String.join(", ", table.inputs()),
        isBlocked);
  }
}
