package dev.lakehouse.app.internal.checking;

import static dev.lakehouse.core.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.hash.Hashing;
import dev.lakehouse.bronze.internal.landing.InputReach;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Owner;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Upstream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Keeps a lake to one pipeline. Two that share a lake would mix the files of sources with the same
 * name, and drop each other's tables. A pipeline is known by its name or, once that changes, by
 * reading the same input.
 */
public final class Ownership {
  private Ownership() {}

  /** Takes the lake's lock, unless the lake is another pipeline's. */
  public static Workspace open(PipelineSpec pipeline, Lake lake) {
    Workspace workspace = Workspace.open(lake);
    try {
      require(pipeline, lake);
      return workspace;
    } catch (RuntimeException e) {
      workspace.close();
      throw e;
    }
  }

  public static void require(PipelineSpec pipeline, Lake lake) {
    Optional<String> other = pipeline.adopts() ? Optional.empty() : otherOwner(pipeline, lake);
    if (other.isPresent()) {
      throw LakehouseException.invalid(
          "The lake at "
              + lake.root()
              + " belongs to pipeline "
              + quote(other.get())
              + ", which reads other input than "
              + quote(pipeline.name())
              + ". Give this one a lake of its own, with \"lake\" or --lake. To take the lake over, with the files that it holds, run once with --adopt.");
    }
  }

  /** The name of the pipeline that the lake belongs to, if it is not this one. */
  public static Optional<String> otherOwner(PipelineSpec pipeline, Lake lake) {
    try {
      Optional<Owner> owner =
          Owner.of(lake).filter(found -> !found.pipeline().equals(pipeline.name()));
      return owner.isEmpty() || isRenamed(pipeline, owner.get(), lake)
          ? Optional.empty()
          : owner.map(Owner::pipeline);
    } catch (IOException e) {
      throw Failures.explain("Cannot read the input", e);
    }
  }

  public static void claim(PipelineSpec pipeline, Lake lake) throws IOException {
    Map<String, String> inputs = new TreeMap<>();
    pipeline
        .sources()
        .forEach(source -> inputs.put(source.name(), inputOf(pipeline, source, lake)));
    new Owner(pipeline.name(), inputs, pipeline.environment().orElse(null)).claim(lake);
    new ExportedFiles(pipeline, lake).renewClaims();
  }

  /**
   * Whether some source reads what the owner's did, and none would bring other files into one of
   * the owner's.
   */
  private static boolean isRenamed(PipelineSpec pipeline, Owner owner, Lake lake)
      throws IOException {
    boolean sharesAnInput = false;
    for (SourceSpec source : pipeline.sources()) {
      String input = inputOf(pipeline, source, lake);
      // An owner whose file is lost has no inputs.
      if (owner.inputs().isEmpty()
          ? InputReach.fitsLedger(source, lake)
          : input.equals(owner.inputs().get(source.name()))) {
        sharesAnInput = true;
      } else if (Files.exists(lake.bronze(source.name()))) {
        return false;
      } else {
        sharesAnInput |= owner.inputs().containsValue(input);
      }
    }
    // A first run that failed has left nothing to protect.
    return sharesAnInput || !Files.exists(lake.root().resolve("bronze"));
  }

  /** Seen from the lake, so that it stays the same when a project is moved. */
  private static String inputOf(PipelineSpec pipeline, SourceSpec source, Lake lake) {
    if (source.upstream().orElse(null) instanceof Upstream.Spark) {
      // What a dataset reads cannot be seen, so no other pipeline is known to read the same.
      return "dataset of " + pipeline.name();
    }
    Stream<String> server = source.upstream().map(Upstream::subject).stream();
    Stream<String> places = source.places().map(path -> seenFrom(lake, path));
    String text = Stream.concat(server, places).sorted().collect(joining("\0"));
    return Hashing.sha256().hashString(text, UTF_8).toString();
  }

  static String seenFrom(Lake lake, Path path) {
    boolean isBeside = path.getFileSystem().equals(lake.root().getFileSystem());
    return (isBeside ? lake.root().relativize(path) : path).toString();
  }
}
