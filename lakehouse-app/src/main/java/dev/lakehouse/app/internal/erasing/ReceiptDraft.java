package dev.lakehouse.app.internal.erasing;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.app.internal.checking.ExportedFiles;
import dev.lakehouse.app.internal.exporting.DatabaseExports;
import dev.lakehouse.app.internal.running.LakeErasure;
import dev.lakehouse.app.result.EraseResult;
import dev.lakehouse.bronze.internal.landing.SourceErasure;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.text.Mentions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The part of a receipt that is about one lake. Make it before the erasure is applied. */
final class ReceiptDraft {
  private final PipelineSpec pipeline;
  private final Mentions values;
  private final LakeErasure erasure;
  private final EraseResult.OfLake planned;

  ReceiptDraft(PipelineSpec pipeline, Lake lake, Mentions values, LakeErasure erasure)
      throws IOException {
    this.pipeline = pipeline;
    this.values = values;
    this.erasure = erasure;
    Map<String, Long> records = erasure.erased();
    planned =
        new EraseResult.OfLake(
            lake.root().toString(),
            null,
            records.values().stream().mapToLong(Long::longValue).sum(),
            records,
            files(),
            erasure.rebuiltOutputs(),
            erasure.deleted(),
            exports(lake),
            erasure.leftovers().stream()
                .map(
                    path ->
                        (path.startsWith(lake.root()) ? lake.root().relativize(path) : path)
                            .toString())
                .toList(),
            lake.runs()
                .newestFirst()
                .filter(earlier -> earlier.tables().values().stream().anyMatch(erasure::goes))
                .map(RunRecord::run)
                .sorted()
                .toList(),
            warnings());
  }

  LakeErasure erasure() {
    return erasure;
  }

  EraseResult.OfLake planned() {
    return planned;
  }

  /** What stays in this lake, and may hold a subject. */
  List<String> outOfReach() throws IOException {
    return new OutOfReach(pipeline, values).ofLake(erasure);
  }

  private Map<String, Map<String, Long>> files() {
    Map<String, Map<String, Long>> files = new TreeMap<>();
    for (Map.Entry<String, SourceErasure> source : erasure.sources().entrySet()) {
      for (Map.Entry<String, Long> file : source.getValue().erased().entrySet()) {
        files
            .computeIfAbsent(source.getKey(), any -> new TreeMap<>())
            .merge(values.hiddenIn(file.getKey()), file.getValue(), Long::sum);
      }
    }
    return files;
  }

  private List<String> exports(Lake lake) {
    Set<String> rebuilt = erasure.rebuilt();
    return Stream.concat(
            pipeline.tables().stream()
                .filter(table -> rebuilt.contains(table.name()))
                .flatMap(
                    table ->
                        pipeline.exportsOf(table).stream()
                            .filter(
                                export ->
                                    new ExportedFiles(pipeline, lake)
                                        .otherOwner(table, export)
                                        .isEmpty()))
                .map(export -> export.path().toString()),
            new DatabaseExports(pipeline, lake).placesOf(rebuilt).stream())
        .toList();
  }

  private List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    for (Map.Entry<String, SourceErasure> source : erasure.sources().entrySet()) {
      String ofSource = " of source " + quote(source.getKey());
      if (source.getValue().shared() > 0) {
        warnings.add(
            Words.count(source.getValue().shared(), "record")
                + ofSource
                + " also had elements of other subjects. A record goes whole, with all its rows.");
      }
      if (source.getValue().byKey() > 0) {
        warnings.add(
            Words.count(source.getValue().byKey(), "record")
                + ofSource
                + " named no erased subject, but had the key of one. A key goes with all its records.");
      }
    }
    return warnings;
  }
}
