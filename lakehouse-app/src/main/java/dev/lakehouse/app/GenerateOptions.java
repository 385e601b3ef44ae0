package dev.lakehouse.app;

import dev.lakehouse.core.LakehouseException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How {@code generate} writes. The same size and seed give the same bytes.
 *
 * @param bytes about how much to write
 * @param files for flights and interactions, how many files share that size; null for the usual
 *     number
 * @param every for flights and interactions, the time from one file to the next; null for none
 */
public record GenerateOptions(
    long bytes, long seed, @Nullable Integer files, @Nullable Duration every) {
  public GenerateOptions {
    if (files != null && files < 1) {
      throw LakehouseException.invalid("--files must be 1 or more.");
    }
  }

  /** About this many bytes, with the seed 1. */
  public static GenerateOptions ofSize(long bytes) {
    return new GenerateOptions(bytes, 1, null, null);
  }

  public GenerateOptions withSeed(long other) {
    return new GenerateOptions(bytes, other, files, every);
  }

  public GenerateOptions withFiles(int count) {
    return new GenerateOptions(bytes, seed, count, every);
  }
}
