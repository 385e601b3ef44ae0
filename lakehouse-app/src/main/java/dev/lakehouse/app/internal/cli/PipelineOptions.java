package dev.lakehouse.app.internal.cli;

import com.google.common.collect.Lists;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.LoadOptions;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The arguments of every command that works on a pipeline. */
final class PipelineOptions {
  @Parameters(
      index = "0",
      paramLabel = "PIPELINE",
      description = "A YAML file, or a folder with pipeline.yaml.")
  private String path;

  @Option(
      names = "--lake",
      paramLabel = "DIR",
      description = "The lake, in place of the pipeline's own.")
  private @Nullable String lake;

  @Option(
      names = "--env",
      paramLabel = "NAME",
      description = "Works on a lake and exports of this name's own, beside the usual lake.")
  private @Nullable String environment;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec;

  /** The pipeline on the lake that these arguments name. */
  Lakehouse lakehouse(Context context) {
    return Lakehouse.load(path, options(context).reuseChecks());
  }

  String text() {
    return path;
  }

  LoadOptions options(Context context) {
    LoadOptions options = Cli.loadOptions(spec, context);
    options = lake == null ? options : options.lake(lake);
    return environment == null ? options : options.env(environment);
  }

  /** Another command on the same pipeline and lake. */
  String suggest(Context context, String command, String... rest) {
    List<String> arguments = Lists.newArrayList(command, path);
    Collections.addAll(arguments, rest);
    if (lake != null) {
      Collections.addAll(arguments, "--lake", lake);
    }
    if (environment != null) {
      Collections.addAll(arguments, "--env", environment);
    }
    return context.commandLine(arguments);
  }
}
