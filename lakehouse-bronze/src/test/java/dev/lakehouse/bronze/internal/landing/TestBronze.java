package dev.lakehouse.bronze.internal.landing;

import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.LongConsumer;

/** A folder with input files and a lake. */
public record TestBronze(Path folder) {

  public Path put(String name, String text) {
    return TestFiles.write(folder.resolve(name), text);
  }

  public Lake lake() {
    return Lake.at(folder.resolve("lake"));
  }

  /** Lands a source, given as the inside of its YAML mapping. */
  public Landing land(String keys) throws IOException {
    return land(keys, bytes -> {});
  }

  public Landing land(String keys, LongConsumer progress) throws IOException {
    PipelineFile file =
        TestFiles.pipeline(folder, "pipeline: p\nbronze: { raw: { " + keys + " } }");
    file.inspect().throwIfAnyMistake();
    try (Workspace workspace = Workspace.open(lake())) {
      Landing landing =
          Landing.of(
              file.pipeline().sources().get(0),
              lake(),
              Set.of(file.pipeline().file()),
              Landing.Intent.USUAL,
              Suppression.NONE);
      landing.stage(workspace.staging(), Workers.ofThreads(1), progress);
      workspace.lake().mark();
      landing.commit();
      return landing;
    }
  }

  public List<BronzeFile> files() {
    return Ledger.of(lake(), "raw").files();
  }

  public List<String> names() {
    return files().stream().map(BronzeFile::name).toList();
  }
}
