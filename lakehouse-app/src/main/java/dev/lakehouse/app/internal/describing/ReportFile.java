package dev.lakehouse.app.internal.describing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lakehouse.app.internal.checking.OutputPaths;
import dev.lakehouse.app.result.ReportResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Puts the report's page into its file. */
public final class ReportFile {
  private ReportFile() {}

  /**
   * Without {@code output} it goes into the lake, unless that is in a store, where no browser could
   * open it.
   */
  public static ReportResult write(
      PipelineSpec pipeline, @Nullable String output, Supplier<String> page) {
    Path file =
        output != null
            ? pipeline.stores().adopt(UserPaths.require(output))
            : FileIO.of(pipeline.lake()).has(Capability.PLAIN_PATHS)
                ? pipeline.lake().resolve(Lake.REPORT)
                : Path.of(Lake.REPORT).toAbsolutePath();
    Lake lake = Lake.at(pipeline.lake());
    Optional<String> owner =
        Files.isDirectory(file) ? Optional.of("a folder") : OutputPaths.owner(pipeline, lake, file);
    if (owner.isPresent()) {
      throw LakehouseException.invalid(
          "The report cannot go to %s, which would be %s. Name another file with report --output."
              .formatted(file, owner.get()));
    }
    try {
      Folders.replace(file, page.get().getBytes(UTF_8));
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot write the report: "
              + Words.cause(e)
              + ". Name another file with report --output.",
          e);
    }
    return new ReportResult(file);
  }
}
