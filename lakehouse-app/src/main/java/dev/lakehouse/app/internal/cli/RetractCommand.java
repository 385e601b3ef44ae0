package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.internal.maintenance.Retraction;
import dev.lakehouse.app.internal.running.Engine;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.text.Words;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "retract",
    description =
        "Takes landed files out of the tables, from the next run on. Their copies stay in bronze, unless you --purge them.")
final class RetractCommand implements Runnable {
  private final Context context;

  @Mixin private final PipelineOptions target = new PipelineOptions();

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "FILE",
      description = "A file's name below its source's folder, as _file gives it.")
  private List<String> files = new ArrayList<>();

  @Option(
      names = "--source",
      paramLabel = "SOURCE",
      description = "The source, if several have a file of that name.")
  private @Nullable String source;

  @Option(
      names = "--run",
      paramLabel = "N",
      description = "Only the content that this run landed. What that replaced comes back.")
  private @Nullable Long run;

  @Option(names = "--undo", description = "Puts retracted files back.")
  private boolean undo;

  @Option(
      names = "--purge",
      description =
          "Also deletes their bronze copies, and at once builds their tables anew without earlier versions. They may be retracted already.")
  private boolean purge;

  @Mixin private final SparkOptions spark = new SparkOptions();

  RetractCommand(Context context) {
    this.context = context;
  }

  @Override
  public void run() {
    PipelineFile definition = target.load(context);
    PipelineSpec pipeline = target.pipeline(definition);
    List<String> sources =
        source == null ? pipeline.sourceNames() : List.of(pipeline.requireSource(source).name());
    if (undo && purge) {
      throw LakehouseException.invalid(
          "--undo puts a file back, and --purge deletes it. Choose one.");
    }
    Retraction done;
    Set<String> warnings = Collections.synchronizedSet(new LinkedHashSet<>());
    try (Progress progress = new Progress(context);
        Engine engine =
            new Engine(
                definition,
                pipeline,
                spark.sessions(context),
                spark.onCluster(),
                progress.observer())) {
      done =
          Retraction.apply(
              pipeline,
              sources,
              new LinkedHashSet<>(files),
              run == null ? OptionalLong.empty() : OptionalLong.of(run),
              undo ? Retraction.Kind.UNDO : purge ? Retraction.Kind.PURGE : Retraction.Kind.RETRACT,
              engine,
              new RunObserver() {
                @Override
                public Activity begin(String label, long bytes) {
                  return progress.observer().begin(label, bytes);
                }

                @Override
                public void warning(String message) {
                  warnings.add(message);
                }
              });
    }
    PrintWriter out = context.out();
    done.sourceOfFile()
        .forEach(
            (file, from) ->
                out.println(sentence(Words.printable(file), from, done.sharing().contains(file))));
    if (done.run().isPresent() && !done.rebuilt().isEmpty()) {
      out.println(
          "Run "
              + done.run().get().run()
              + " built anew, without their earlier versions: "
              + String.join(", ", done.rebuilt()));
    }
    if (!done.deleted().isEmpty()) {
      out.println("Unpublished tables deleted: " + String.join(", ", done.deleted()));
    }
    if (!done.environments().isEmpty()) {
      out.println("Purged in these environments too: " + String.join(", ", done.environments()));
    }
    warnings.forEach(warning -> context.err().println("Warning: " + warning));
  }

  private String sentence(String file, String from, boolean isShared) {
    if (undo) {
      return "Put " + file + " back into " + from + ". The next run adds its rows.";
    }
    return "Retracted "
        + file
        + " from "
        + from
        + ". "
        + (!purge
            ? "The next run takes its rows out."
            : isShared
                ? "Its bronze copy stays, because another landing has the same bytes: purge that too."
                : "Its bronze copy is deleted.");
  }
}
