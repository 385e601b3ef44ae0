package dev.lakehouse.core.internal.loader;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/**
 * A pipeline file as far as it could be read. Checks that need more than its text add their
 * mistakes to the loader's through {@link #inspect}, so that the user gets one list.
 */
public final class PipelineFile {
  private static final String DEFAULT_NAME = "pipeline.yaml";

  private final Pipeline pipeline;
  private final YamlNode root;
  private final Mistakes mistakes;

  private PipelineFile(Pipeline pipeline, YamlNode root, Mistakes mistakes) {
    this.pipeline = pipeline;
    this.root = root;
    this.mistakes = mistakes;
  }

  /** Reads a YAML file, or the {@code pipeline.yaml} in a folder. Throws only if it is not YAML. */
  public static PipelineFile read(Path path, Map<String, String> environment) {
    Path file = Files.isDirectory(path) ? path.resolve(DEFAULT_NAME) : path;
    Mistakes mistakes = new Mistakes(file.toString());
    Optional<YamlNode> document;
    try (InputStream in = Files.newInputStream(file)) {
      document = new YamlReader(mistakes, environment).read(in);
    } catch (IOException e) {
      throw LakehouseException.invalid(
          "Cannot read the pipeline file: "
              + Words.cause(e)
              + ". Name a YAML file, or a folder that holds "
              + DEFAULT_NAME
              + ".");
    }
    if (document.isPresent()
        && !(document.get() instanceof YamlNode.Mapping mapping && !mapping.fields().isEmpty())) {
      mistakes.add(
          document.get().position(),
          "this is not a pipeline. One starts with \"pipeline: NAME\", followed by \"bronze:\" and its sources.");
      document = Optional.empty();
    }
    if (document.isEmpty()) {
      mistakes.throwIfAny();
    }
    YamlNode root = document.orElseThrow();
    Setting top = new Setting(mistakes, "pipeline", "the file", root.position(), root);
    return new PipelineFile(
        PipelineLoader.load(top, file.toAbsolutePath().normalize()), root, mistakes);
  }

  /**
   * The JSON Schema that editors check a pipeline file with. The loader does not use it, and knows
   * more.
   */
  public static String schema() {
    try {
      return Resources.toString(
          Resources.getResource(PipelineFile.class, "pipeline.schema.json"), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The model. It lacks the parts that were refused, unless {@link #isSound}. */
  public Pipeline pipeline() {
    return pipeline;
  }

  public boolean isSound() {
    return mistakes.isEmpty();
  }

  /** The top of the file, with a fresh list of mistakes that starts with the loader's. */
  public Spot inspect() {
    return new Spot(mistakes.copy(), root, root.position());
  }
}
