package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.RetractOptions;
import dev.lakehouse.app.result.RetractResult;
import dev.lakehouse.core.text.Words;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "retract",
    description =
        "Takes landed files out of the tables, from the next run on. Their copies stay in bronze, unless you --purge them.")
final class RetractCommand extends PipelineCommand implements Runnable {
  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "FILE",
      description = "A file's name below its source's folder, as _file gives it.")
  private String[] files = {};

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

  @Override
  public void run() {
    RetractOptions options = RetractOptions.files(files);
    options = source == null ? options : options.source(source);
    options = run == null ? options : options.run(run);
    options = undo ? options.undo() : options;
    RetractOptions all = purge ? options.purge() : options;
    RetractResult done = withProgress(lakehouse(spark), it -> it.retract(all));
    done.sourceOfFile()
        .forEach(
            (file, from) ->
                println(sentence(Words.printable(file), from, done.sharing().contains(file))));
    if (done.run().isPresent() && !done.rebuilt().isEmpty()) {
      println(
          "Run "
              + done.run().getAsLong()
              + " built anew, without their earlier versions: "
              + String.join(", ", done.rebuilt()));
    }
    if (!done.deleted().isEmpty()) {
      println("Unpublished tables deleted: " + String.join(", ", done.deleted()));
    }
    if (!done.environments().isEmpty()) {
      println("Purged in these environments too: " + String.join(", ", done.environments()));
    }
    done.warnings().forEach(this::warn);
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
