package dev.lakehouse.bronze.internal.format;

import java.io.Serializable;

/** A place in a file where a record starts, so that a task can begin reading there. */
public record SplitOffset(long offset, long line) implements Serializable {
  public static final SplitOffset START = new SplitOffset(0, 1);
}
