package dev.lakehouse.app.internal.cli;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.FilePattern;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.text.Words;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** The arguments that decide what a run has to do. */
final class WorkOptions {
  @Option(
      names = "--input",
      paramLabel = "SOURCE=PATH",
      description = "Reads a source from this file, folder or glob. Repeatable.")
  private List<String> inputs = new ArrayList<>();

  @Option(names = "--full-refresh", description = "Rebuilds every table from bronze.")
  private boolean fullRefresh;

  boolean fullRefresh() {
    return fullRefresh;
  }

  Pipeline withInputs(Pipeline pipeline) {
    ListMultimap<String, FilePattern> patterns = LinkedListMultimap.create();
    for (String input : inputs) {
      int equals = input.indexOf('=');
      if (equals < 1) {
        throw LakehouseException.invalid(
            "--input "
                + Words.quote(input)
                + " does not name a source. Write --input SOURCE=PATH, where SOURCE is one of: "
                + String.join(", ", pipeline.sourceNames())
                + ".");
      }
      patterns.put(
          pipeline.requireSource(input.substring(0, equals)).name(),
          UserPaths.pattern(input.substring(equals + 1)));
    }
    Pipeline result = pipeline;
    for (String source : patterns.keySet()) {
      result = result.withInput(source, patterns.get(source));
    }
    return result;
  }
}
