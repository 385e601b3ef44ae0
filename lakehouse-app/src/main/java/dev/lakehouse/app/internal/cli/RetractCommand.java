package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.RetractOptions;
import dev.lakehouse.app.result.RetractResult;
import dev.lakehouse.core.text.Words;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "retract",
    description =
        "Takes landed files out of the tables, from the next run on. Their copies stay in bronze, unless you --purge them.")
final class RetractCommand extends SparkCommand implements Runnable {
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

  @Override
  public void run() {
    RetractOptions options = RetractOptions.files(files);
    options = source == null ? options : options.source(source);
    options = run == null ? options : options.run(run);
    options = undo ? options.undo() : options;
    RetractOptions all = purge ? options.purge() : options;
    RetractResult done = withProgress(lakehouse(), it -> it.retract(all));
    done.sourceOfFile().forEach((file, from) -> print(file, from, done.sharing().contains(file)));
    if (done.run().isPresent()) {
      String label =
          "Run " + done.run().getAsLong() + " built anew, without their earlier versions";
      list(out(), label, done.rebuilt());
    }
    list(out(), "Unpublished tables deleted", done.deleted());
    list(out(), "Purged in these environments too", done.environments());
    done.warnings().forEach(this::warn);
  }

  private void print(String file, String from, boolean isShared) {
    String name = Words.printable(file);
    String retracted = "Retracted " + name + " from " + from + ". ";
    if (undo) {
      println("Put " + name + " back into " + from + ". The next run adds its rows.");
    } else if (!purge) {
      println(retracted + "The next run takes its rows out.");
    } else if (isShared) {
      println(
          retracted
              + "Its bronze copy stays, because another landing has the same bytes: purge that too.");
    } else {
      println(retracted + "Its bronze copy is deleted.");
    }
  }
}
