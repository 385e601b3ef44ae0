package dev.lakehouse.app.internal.cli;

import java.util.LinkedHashMap;
import java.util.Map;
import picocli.CommandLine.Option;

/** The arguments of the commands that read files without a pipeline. */
final class ReadingOptions {
  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description =
          "A key of a bronze source, as in encoding=windows-1250, header=id,name or limits.columns=50000. Repeatable.")
  Map<String, String> settings = new LinkedHashMap<>();
}
