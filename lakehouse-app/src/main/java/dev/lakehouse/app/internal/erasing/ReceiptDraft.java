package dev.lakehouse.app.internal.erasing;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.app.internal.exporting.DatabaseExports;
import dev.lakehouse.app.internal.exporting.Exports;
import dev.lakehouse.app.internal.running.Environments;
import dev.lakehouse.app.internal.running.Identifiers;
import dev.lakehouse.app.internal.running.LakeErasure;
import dev.lakehouse.app.result.EraseResult;
import dev.lakehouse.bronze.internal.landing.SourceErasure;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.text.Mentions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Describes the part of an erasure that is about one lake. */
record ReceiptDraft(PipelineSpec pipeline, Lake lake, Mentions values, LakeErasure erasure) {
  /** Ask before the erasure is applied. */
  EraseResult.OfLake planned() throws IOException {
    Map<String, Long> records = erasure.erased();
    return new EraseResult.OfLake(
        lake.root().toString(),
        null,
        records.values().stream().mapToLong(Long::longValue).sum(),
        records,
        files(),
        erasure.rebuiltOutputs(),
        erasure.deleted(),
        exports(),
        erasure.leftovers().stream()
            .map(
                path ->
                    (path.startsWith(lake.root()) ? lake.root().relativize(path) : path).toString())
            .toList(),
        lake.runs()
            .newestFirst()
            .filter(earlier -> earlier.tables().values().stream().anyMatch(erasure::goes))
            .map(RunRecord::run)
            .sorted()
            .toList(),
        warnings());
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

  private List<String> exports() {
    Set<String> rebuilt = erasure.rebuilt();
    List<Table> tables =
        pipeline.tables().stream().filter(table -> rebuilt.contains(table.name())).toList();
    return Stream.concat(
            new Exports(pipeline, tables, Set.of(), Map.of()).paths().stream().map(Path::toString),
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

  /** Words what the erasure leaves in this lake, and what to do about it. */
  List<String> outOfReach() throws IOException {
    List<String> sentences = new ArrayList<>();
    erasure.sources().forEach((name, source) -> addSource(name, source, sentences));
    erasure.spared().forEach(location -> sentences.add(left(location, "table")));
    return sentences;
  }

  private void addSource(String name, SourceErasure source, List<String> sentences) {
    if (!source.mentioning().isEmpty()) {
      sentences.add(
          "Source "
              + quote(name)
              + where()
              + " keeps such a value outside its identifying columns, in "
              + Words.some(source.mentioning().stream().map(values::hiddenIn).toList())
              + ". If it means the subject there, read it into a column with identifies and erase again, or use retract --purge.");
    }
    if (!pipeline.sourceNames().contains(name)) {
      sentences.add(left("bronze/" + name, "source"));
    } else if (source.mayHaveNamelessCopies()) {
      sentences.add(
          "The ledger of source "
              + quote(name)
              + where()
              + " was once lost, and any copies that it does not name were not searched.");
    }
  }

  /** Words what an erasure of these kinds of subject leaves outside all its lakes. */
  List<String> beyondTheLakes(Set<String> kinds) throws IOException {
    List<String> sentences = new ArrayList<>();
    for (Path lake : Environments.lookalikesOf(pipeline)) {
      sentences.add(
          "The lake "
              + lake
              + ", which is no environment of this pipeline. To erase there too, name it with --lake.");
    }
    SetMultimap<String, String> marked = HashMultimap.create();
    Identifiers.of(pipeline).forEach(each -> marked.put(each.kind(), each.source()));
    for (String kind : kinds) {
      List<String> unmarked =
          pipeline.sourceNames().stream()
              .filter(source -> !marked.containsEntry(kind, source))
              .map(Words::quote)
              .toList();
      if (!unmarked.isEmpty()) {
        sentences.add(
            "Sources without a column that identifies a "
                + kind
                + ": "
                + String.join(", ", unmarked)
                + ".");
      }
    }
    sentences.add(
        "The input folders"
            + (pipeline.asksServers() ? ", databases and topics" : "")
            + ". Remove the records there too.");
    sentences.add(
        "Backups, a store's versioning, other lakes, and the exports, reports and tables that were copied or written elsewhere.");
    return sentences;
  }

  private String left(String folder, String kind) {
    return "The folder "
        + Words.printable(folder)
        + where()
        + " is no "
        + kind
        + " of the pipeline any more. Delete it if you can do without it.";
  }

  private String where() {
    return pipeline.environment().map(name -> " in environment " + quote(name)).orElse("");
  }
}
