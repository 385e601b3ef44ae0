package dev.lakehouse.app;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.running.Release;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.loader.Surroundings;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.Stores;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * How {@link Lakehouse#load(String, LoadOptions)} reads a pipeline file. Each method gives a
 * changed copy.
 */
public final class LoadOptions extends Options<LoadOptions> {
  private static final String CLASS_PATH = "classpath:";

  private Map<String, String> variables = System.getenv();
  private Map<String, String> settings = Map.of();
  private Map<String, String> vars = Map.of();
  private @Nullable String lake;
  private @Nullable String environment;
  private boolean reusesChecks;
  private Function<Lakehouse, Lakehouse> then = Function.identity();

  private LoadOptions() {}

  public static LoadOptions defaults() {
    return new LoadOptions();
  }

  /**
   * Takes {@code ${NAME}} and the mask key from these values, in place of the process's
   * environment.
   */
  public LoadOptions variables(Map<String, String> values) {
    return with(copy -> copy.variables = Map.copyOf(values));
  }

  /** Gives one of the pipeline's {@code vars} this value, as {@code --var} does. */
  public LoadOptions var(String name, Object value) {
    return with(
        copy ->
            copy.vars =
                ImmutableMap.<String, String>builder()
                    .putAll(vars)
                    .put(name, value.toString())
                    .buildKeepingLast());
  }

  /**
   * Reaches object stores with these settings of Spark ({@code spark.hadoop.fs.*}), as {@code
   * --conf} does, while the pipeline has no session. One that is passed to it brings its own.
   */
  public LoadOptions settings(Map<String, String> values) {
    return with(copy -> copy.settings = Map.copyOf(values));
  }

  /** Works on this lake, as {@code --lake} does. */
  public LoadOptions lake(String path) {
    return with(copy -> copy.lake = path);
  }

  /** Works on a lake and exports of this name's own, as {@code --env} does. */
  public LoadOptions env(String name) {
    return with(copy -> copy.environment = name);
  }

  /**
   * Parses no SQL if the lake says that a run has checked this very pipeline. A new process loads
   * faster so.
   */
  public LoadOptions reuseChecks() {
    return with(copy -> copy.reusesChecks = true);
  }

  /** Applies this to what was loaded. {@link Lakehouse#dev} does so after each save. */
  public LoadOptions andThen(UnaryOperator<Lakehouse> change) {
    return with(copy -> copy.then = then.andThen(change));
  }

  /** A relative path stays relative, so that mistakes name the file as the caller did. */
  static Path pathOf(String text) {
    Path absolute = UserPaths.require(text);
    return Addresses.path(text).isAbsolute() ? absolute : Path.of(text);
  }

  Stores stores() {
    return Stores.of(settings, variables);
  }

  /** Loads a path, an address or a resource, and throws for the loader's mistakes. */
  PipelineFile load(String path) {
    return path.startsWith(CLASS_PATH)
        ? PipelineCheck.sound(
            PipelineFile.ofResource(path.substring(CLASS_PATH.length()), surroundings()))
        : load(pathOf(path));
  }

  /** Throws for the loader's mistakes. */
  PipelineFile load(Path path) {
    PipelineFile.Shortcut shortcut = new PipelineFile.Shortcut(Release.VERSION, this::lakeFor);
    return PipelineCheck.sound(
        reusesChecks ? PipelineFile.read(path, surroundings(), Optional.of(shortcut)) : read(path));
  }

  /** Reads as far as it can, whatever mistakes the file has. */
  PipelineFile read(Path path) {
    return PipelineFile.read(path, surroundings(), Optional.empty());
  }

  Lakehouse applyTo(Lakehouse loaded) {
    Lakehouse placed = lake == null ? loaded : loaded.withLake(lake);
    return then.apply(environment == null ? placed : placed.withEnv(environment));
  }

  private Path lakeFor(Path own) {
    Path usual = lake == null ? own : UserPaths.require(lake);
    return environment == null ? usual : PipelineSpec.lakeOf(environment, usual);
  }

  private Surroundings surroundings() {
    return new Surroundings(variables, vars, stores());
  }
}
