package dev.lakehouse.app.internal.running;

import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Owner;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Finds the lakes beside a pipeline's own that are named like those of its environments. */
public final class Environments {
  private Environments() {}

  /** The pipeline in each environment that has a lake of its. None, for an environment. */
  public static List<PipelineSpec> of(PipelineSpec pipeline) throws IOException {
    return namedLikeOne(pipeline).stream().filter(Environments::isOne).toList();
  }

  /** The lakes that only look like an environment's, as a backup may. */
  public static List<Path> lookalikesOf(PipelineSpec pipeline) throws IOException {
    return namedLikeOne(pipeline).stream()
        .filter(other -> !isOne(other))
        .map(PipelineSpec::lake)
        .toList();
  }

  private static boolean isOne(PipelineSpec other) {
    Lake lake = Lake.at(other.lake());
    return Owner.of(lake).map(Owner::environment).equals(other.environment())
        && Ownership.otherOwner(other, lake).isEmpty();
  }

  private static List<PipelineSpec> namedLikeOne(PipelineSpec pipeline) throws IOException {
    Path parent = pipeline.lake().getParent();
    if (parent == null || pipeline.environment().isPresent()) {
      return List.of();
    }
    String start = pipeline.lake().getFileName() + "-";
    return Folders.list(parent).stream()
        .filter(
            folder -> String.valueOf(folder.getFileName()).startsWith(start) && Lake.isAt(folder))
        .map(folder -> String.valueOf(folder.getFileName()).substring(start.length()))
        .filter(PipelineSpec::canNameAnEnvironment)
        .map(pipeline::in)
        .toList();
  }
}
