package dev.lakehouse.app.internal.cli;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.LoadOptions;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Option;

/** A command that looks at the input, and so can read a source from elsewhere. */
abstract class InputCommand extends SparkCommand {
  @Option(
      names = "--input",
      paramLabel = "SOURCE=PATH",
      description = "Reads a source from this file, folder or glob. Repeatable.")
  private List<String> inputs = new ArrayList<>();

  @Override
  final LoadOptions options() {
    return super.options().andThen(this::withInputs);
  }

  /** The commands that look at the input get the same one. */
  @Override
  final String suggest(String command, List<String> arguments) {
    List<String> all = new ArrayList<>(arguments);
    if (Set.of("run", "plan", "report").contains(command)) {
      inputs.forEach(input -> Collections.addAll(all, "--input", input));
    }
    return super.suggest(command, all);
  }

  private Lakehouse withInputs(Lakehouse lakehouse) {
    ListMultimap<String, String> files = LinkedListMultimap.create();
    for (String input : inputs) {
      int equals = input.indexOf('=');
      if (equals < 1) {
        throw LakehouseException.invalid(
            "--input %s does not name a source. Write --input SOURCE=PATH, where SOURCE is one of: %s."
                .formatted(Words.quote(input), String.join(", ", lakehouse.sources())));
      }
      String source = input.substring(0, equals);
      files.put(
          lakehouse.sources().stream().filter(source::equalsIgnoreCase).findFirst().orElse(source),
          input.substring(equals + 1));
    }
    Lakehouse result = lakehouse;
    for (String source : files.keySet()) {
      result = result.withInput(source, files.get(source));
    }
    return result;
  }
}
