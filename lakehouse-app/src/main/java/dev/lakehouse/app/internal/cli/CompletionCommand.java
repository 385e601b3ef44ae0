package dev.lakehouse.app.internal.cli;

import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(
    name = "completion",
    description = "Prints a script that completes commands and flags in bash and zsh.")
final class CompletionCommand extends Subcommand implements Runnable {
  @Override
  public void run() {
    out().print(AutoComplete.bash(spec.root().name(), spec.root().commandLine()));
  }
}
