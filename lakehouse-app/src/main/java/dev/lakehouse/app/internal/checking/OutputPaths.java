package dev.lakehouse.app.internal.checking;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNullElse;

import dev.lakehouse.bronze.internal.landing.InputReach;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RealPaths;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * Keeps the files that are written for users away from those that a pipeline needs, whichever links
 * lead there.
 */
public final class OutputPaths {
  private OutputPaths() {}

  /** What a file at this path would be to the pipeline, if anything. */
  public static Optional<String> owner(PipelineSpec pipeline, Lake lake, Path path) {
    for (SourceSpec source : pipeline.sources()) {
      if (InputReach.covers(source, path, lake)) {
        return Optional.of("an input of source " + quote(source.name()));
      }
    }
    // Writing replaces a link, but a link in the lake is the lake's too.
    List<Path> names =
        List.of(
            RealPaths.of(path),
            RealPaths.of(requireNonNullElse(path.getParent(), path))
                .resolve(String.valueOf(path.getFileName())));
    if (lake.parts().stream()
        .map(RealPaths::of)
        .anyMatch(
            part ->
                names.stream().anyMatch(name -> name.startsWith(part) || part.startsWith(name)))) {
      return Optional.of("a part of the lake");
    }
    return pipeline.ownFiles().stream()
        .filter(file -> names.contains(RealPaths.of(file)))
        .findFirst()
        .map(file -> file.equals(pipeline.file()) ? "the pipeline file" : "a file of the pipeline");
  }
}
