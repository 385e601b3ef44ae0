package dev.lakehouse.app.internal.erasing;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.app.internal.running.Environments;
import dev.lakehouse.app.internal.running.Identifiers;
import dev.lakehouse.app.internal.running.LakeErasure;
import dev.lakehouse.bronze.internal.landing.SourceErasure;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.text.Mentions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Words what an erasure leaves, and what to do about it. */
record OutOfReach(PipelineSpec pipeline, Mentions values) {
  List<String> ofLake(LakeErasure erasure) throws IOException {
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

  List<String> ofAnyLake(Set<String> kinds) throws IOException {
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
