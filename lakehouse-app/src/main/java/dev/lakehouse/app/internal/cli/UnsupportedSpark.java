package dev.lakehouse.app.internal.cli;

import dev.lakehouse.core.internal.spark.SparkSupport;

/** All that the command does on a Spark that it cannot run on. */
public final class UnsupportedSpark {
  private UnsupportedSpark() {}

  /** Gives the exit code. */
  public static int report() {
    SparkSupport.problem().ifPresent(System.err::println);
    return Cli.INVALID;
  }
}
