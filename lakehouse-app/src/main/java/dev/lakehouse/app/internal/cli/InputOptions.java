package dev.lakehouse.app.internal.cli;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import picocli.CommandLine.Option;

/** The argument that reads a source from elsewhere. */
final class InputOptions implements PipelineCommand.Setting {
  @Option(
      names = "--input",
      paramLabel = "SOURCE=PATH",
      description = "Reads a source from this file, folder or glob. Repeatable.")
  private List<String> inputs = new ArrayList<>();

  @Override
  public Lakehouse applyTo(Lakehouse lakehouse) {
    ListMultimap<String, String> files = LinkedListMultimap.create();
    for (String input : inputs) {
      int equals = input.indexOf('=');
      if (equals < 1) {
        throw LakehouseException.invalid(
            "--input "
                + Words.quote(input)
                + " does not name a source. Write --input SOURCE=PATH, where SOURCE is one of: "
                + String.join(", ", lakehouse.sources())
                + ".");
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

  /**
   * Words other commands on the same pipeline and lake. Those that look at the input get this one.
   */
  BiFunction<String, List<String>, String> commands(PipelineCommand target) {
    return (command, arguments) -> {
      List<String> all = Lists.newArrayList(arguments);
      if (Set.of("run", "plan", "report").contains(command)) {
        inputs.forEach(input -> Collections.addAll(all, "--input", input));
      }
      return target.suggest(command, all.toArray(String[]::new));
    };
  }
}
