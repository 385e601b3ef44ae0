package dev.lakehouse.app;

import dev.lakehouse.app.internal.erasing.Erasure;
import dev.lakehouse.app.internal.erasing.Request;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.result.EraseResult;
import dev.lakehouse.app.result.ForgetResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.store.Stores;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Whom {@code erase} and {@code forget} are about. Each method gives a changed copy. */
public final class EraseOptions extends Options<EraseOptions> {
  private List<String> subjects = List.of();
  private @Nullable String list;
  private boolean isDryRun;

  private EraseOptions() {}

  /**
   * Each is written as {@code KIND=VALUE}, such as {@code customer=C0042}. Without any, {@code
   * erase} finishes an erasure that was killed.
   */
  public static EraseOptions subjects(String... subjects) {
    return new EraseOptions().with(copy -> copy.subjects = List.of(subjects));
  }

  /** Adds the subjects in a UTF-8 file, which has one on each line. */
  public EraseOptions file(String path) {
    return with(copy -> copy.list = path);
  }

  /** Lists what would go, and changes nothing. */
  public EraseOptions dryRun() {
    return with(copy -> copy.isDryRun = true);
  }

  /** Empty, with nothing changed, unless the caller {@code agrees} to what would go. */
  Optional<EraseResult> erase(Invocation call, Predicate<EraseResult> agrees) {
    Request request = request(call.pipeline(), /* forgets= */ false);
    return isDryRun
        ? Optional.of(new Erasure(call).preview(request))
        : new Erasure(call).run(request, agrees);
  }

  ForgetResult forget(Invocation call) {
    Request request = request(call.pipeline(), /* forgets= */ true);
    return new ForgetResult(request.count(), new Erasure(call).forget(request, !isDryRun));
  }

  private Request request(PipelineSpec pipeline, boolean forgets) {
    Request request =
        Request.of(
            pipeline,
            Stream.concat(subjects.stream(), listed(pipeline.stores()).stream()).toList(),
            /* isStrict= */ !forgets);
    if (request.count() == 0
        && (forgets || ErasedSubjects.ifAny(Lake.at(pipeline.lake())).isEmpty())) {
      throw LakehouseException.invalid(
          "Name a subject, as in customer=C0042, or a --file of them.");
    }
    return request;
  }

  private List<String> listed(Stores stores) {
    if (list == null) {
      return List.of();
    }
    try {
      return Files.readString(stores.adopt(UserPaths.require(list)))
          .replace("\ufeff", "")
          .lines()
          .filter(line -> !line.isBlank())
          .toList();
    } catch (IOException e) {
      throw LakehouseException.invalid(
          "Cannot read the subjects in "
              + Words.printable(list)
              + ": "
              + Words.cause(e)
              + ". It must be UTF-8 text.");
    }
  }
}
