package dev.lakehouse.core.internal.loader;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.io.Resources;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.external.CodeHash;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.spark.SparkSupport;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import org.apache.commons.io.function.Uncheck;

/**
 * A pipeline file as far as it could be read. Checks that need more than its text add their
 * mistakes to the loader's through {@link #inspect}, so that the user gets one list.
 */
public final class PipelineFile {
  private static final String DEFAULT_NAME = "pipeline.yaml";

  /** The jars that pipelines were read from. They stay open, since tests are read later. */
  private static final Map<Path, FileSystem> JARS = new ConcurrentHashMap<>();

  /**
   * Whose check of the SQL counts.
   *
   * @param lake gives the lake to ask, from the one that the file names
   */
  public record Shortcut(String release, UnaryOperator<Path> lake) {}

  private final PipelineSpec pipeline;
  private final ProjectFiles files;
  private final String digest;
  private final Map<String, List<String>> inputs = new TreeMap<>();
  private final boolean isChecked;

  private PipelineFile(ProjectFiles files, Optional<Path> home, Optional<Shortcut> shortcut) {
    this.files = files;
    Setting top = Setting.of(files.root, "pipeline", "the file", files.mistakes);
    digest =
        CheckedSql.hash(
            SparkSupport.version()
                + " "
                + UpstreamLoader.withoutLogins(files.root, "").canonical());
    PipelineLoader loader = new PipelineLoader(top, files.named(), home);
    Optional<CheckedSql> checked =
        shortcut.flatMap(
            way ->
                CheckedSql.in(
                    files.stores.adopt(way.lake().apply(loader.lake)), way.release(), digest));
    checked.map(CheckedSql::inputs).ifPresent(inputs::putAll);
    pipeline = loader.load(inputs, MaskKey.in(files.environment), files.stores);
    MaskLoader.refuseClearValues(pipeline.withViewsStored(), top.location());
    isChecked = files.mistakes.isEmpty() && checked.isPresent();
  }

  /** Reads a YAML file, or the {@code pipeline.yaml} in a folder. Throws only if it is not YAML. */
  public static PipelineFile read(Path path, Map<String, String> environment) {
    return read(path, Surroundings.of(environment), Optional.empty());
  }

  /** Where this file is, as the caller spelled it. */
  public Path path() {
    return files.main;
  }

  /** The pipeline file that a path stands for. */
  public static Path locate(Path path) {
    return Files.isDirectory(path) ? path.resolve(DEFAULT_NAME) : path;
  }

  /** Reads a pipeline file. With a shortcut, it parses no SQL that a run has checked. */
  public static PipelineFile read(Path path, Surroundings given, Optional<Shortcut> shortcut) {
    return new PipelineFile(open(given.stores().adopt(path), given), Optional.empty(), shortcut);
  }

  /** Reads a pipeline file from the class path. Its data lies in the working folder. */
  public static PipelineFile ofResource(String name, Surroundings given) {
    String resource = name.replaceFirst("^/", "");
    URL found =
        CodeHash.loader()
            .getResource(
                resource.matches(".*\\.ya?ml")
                    ? resource
                    : (resource + "/" + DEFAULT_NAME).replaceFirst("^/|(?<=/)/", ""));
    if (found == null) {
      throw LakehouseException.invalid(
          "The class path has no pipeline file "
              + Words.quote(name)
              + ". Name a YAML file, or a folder that holds "
              + DEFAULT_NAME
              + ".");
    }
    try {
      Path file;
      if (found.openConnection() instanceof JarURLConnection entry) {
        Path jar = Path.of(entry.getJarFileURL().toURI());
        if (!JARS.containsKey(jar)) {
          JARS.put(jar, FileSystems.newFileSystem(jar));
        }
        file = requireNonNull(JARS.get(jar)).getPath("/", entry.getEntryName());
      } else {
        file = Path.of(found.toURI());
      }
      Optional<Path> home = Optional.of(Path.of("").toAbsolutePath());
      return new PipelineFile(open(file, given), home, Optional.empty());
    } catch (IOException | URISyntaxException | FileSystemNotFoundException e) {
      throw LakehouseException.failed(
          "Cannot read " + found + ". Put the pipeline into a folder or a plain jar.", e);
    }
  }

  /** A pipeline that was put together in Java, as if it were a file in {@code folder}. */
  public static PipelineFile of(Keys keys, Path folder, Map<String, String> environment) {
    Path file = folder.resolve("Pipeline.java");
    ProjectFiles files =
        new ProjectFiles(
            file, keys.given("pipeline"), Surroundings.of(environment), /* isAFile= */ false);
    return new PipelineFile(files, Optional.empty(), Optional.empty());
  }

  private static ProjectFiles open(Path path, Surroundings given) {
    Path file = locate(path);
    Mistakes mistakes = new Mistakes(file.toString());
    Optional<YamlNode> document;
    try (InputStream in = Files.newInputStream(file)) {
      document = new YamlReader(mistakes, null, given.environment()).read(in);
    } catch (IOException e) {
      throw LakehouseException.invalid(
          "Cannot read the pipeline file: "
              + Words.cause(e)
              + ". Name a YAML file, or a folder that holds "
              + DEFAULT_NAME
              + ".");
    }
    if (!(document.orElse(null) instanceof YamlNode.Mapping mapping)
        || mapping.fields().isEmpty()) {
      String advice =
          "One starts with \"pipeline: NAME\", followed by \"bronze:\" and its sources.";
      document.ifPresent(
          node -> mistakes.add(node.position(), "this is not a pipeline. " + advice));
      mistakes.throwIfAny();
    }
    Setting top = Setting.of(document.orElseThrow(), "pipeline", "the file", mistakes);
    return new ProjectFiles(file, top, given, /* isAFile= */ true);
  }

  /**
   * The JSON Schema that editors check a pipeline file with. The loader does not use it, and knows
   * more.
   */
  public static String schema() {
    URL schema = Resources.getResource(PipelineFile.class, "pipeline.schema.json");
    return Uncheck.get(() -> Resources.toString(schema, UTF_8));
  }

  /** The model. It lacks the parts that were refused, unless {@link #isSound}. */
  public PipelineSpec pipeline() {
    return pipeline;
  }

  public boolean isSound() {
    return files.mistakes.isEmpty();
  }

  /** Whether a run has found its SQL sound. */
  public boolean isChecked() {
    return isChecked;
  }

  /** Notes in a lake, whose lock the caller holds, that Spark's analyzer has found no mistake. */
  public void markChecked(Lake lake, String release) throws IOException {
    new CheckedSql(release, digest, inputs).keepIn(lake.root());
  }

  /** The top of the file, with a fresh list of mistakes that starts with the loader's. */
  public ConfigLocation inspect() {
    return Setting.of(files.root, "pipeline", "the file", files.mistakes.copy()).location();
  }
}
