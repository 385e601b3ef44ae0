package dev.lakehouse.app.internal.run;

import static dev.lakehouse.core.internal.text.Words.quote;

import dev.lakehouse.bronze.internal.Landing;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.pipeline.Source;
import java.nio.file.Path;
import java.util.Optional;

/** Keeps the files that are written for users away from those that a pipeline needs. */
public final class OutputPaths {
  private OutputPaths() {}

  /** What a file at this path would be to the pipeline, if anything. */
  public static Optional<String> owner(Pipeline pipeline, Lake lake, Path path) {
    for (Source source : pipeline.sources()) {
      if (Landing.wouldRead(source, path, lake)) {
        return Optional.of("an input of source " + quote(source.name()));
      }
    }
    if (lake.owns(path)) {
      return Optional.of("a part of the lake");
    }
    return path.equals(pipeline.file()) ? Optional.of("the pipeline file") : Optional.empty();
  }
}
