package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.RetractOptions;
import dev.lakehouse.app.result.RetractResult;
import dev.lakehouse.core.internal.text.Words;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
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
    RetractOptions options = RetractOptions.files(files.toArray(String[]::new));
    options = source == null ? options : options.source(source);
    options = run == null ? options : options.run(run);
    options = undo ? options.undo() : options;
    options = purge ? options.purge() : options;
    RetractResult done;
    try (Progress progress = new Progress(context)) {
      done =
          spark.applyTo(target.lakehouse(context), context).withListener(progress).retract(options);
    }
    PrintWriter out = context.out();
    done.sourceOfFile()
        .forEach(
            (file, from) ->
                out.println(sentence(Words.printable(file), from, done.sharing().contains(file))));
    if (done.run().isPresent() && !done.rebuilt().isEmpty()) {
      out.println(
          "Run "
              + done.run().getAsLong()
              + " built anew, without their earlier versions: "
              + String.join(", ", done.rebuilt()));
    }
    if (!done.deleted().isEmpty()) {
      out.println("Unpublished tables deleted: " + String.join(", ", done.deleted()));
    }
    if (!done.environments().isEmpty()) {
      out.println("Purged in these environments too: " + String.join(", ", done.environments()));
    }
    done.warnings().forEach(warning -> context.err().println("Warning: " + warning));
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
