package dev.lakehouse.core.internal.step;

/**
 * The work on one table.
 *
 * @param reason for {@code plan} and the log
 */
public record Step(Action action, String reason, Cause cause) {
  public Step(Action action, String reason) {
    this(action, reason, Cause.OTHER);
  }

  public Step causedBy(Cause other) {
    return new Step(action, reason, other);
  }

  /** Whether nothing but its input has changed, so that its published files can serve. */
  public boolean followsInput() {
    return cause == Cause.INPUT;
  }

  /** Whether its rows may well come out as they were published. */
  public boolean mayGiveSameRows() {
    return cause == Cause.INPUT || cause == Cause.EXTERNALS;
  }

  /** What has changed since the table was published. */
  public enum Cause {
    INPUT,
    /** The clock or called code. All rows are computed again, and may come out the same. */
    EXTERNALS,
    /** This release gives it other rows than the one that built it. */
    UPGRADE,
    OTHER
  }

  /** What is done to the table. */
  public enum Action {
    /** Makes it anew from all its input. */
    BUILD,
    /** Reads only what its inputs gained or lost. */
    UPDATE,
    /**
     * Keeps its rows, holds them to its expectations, and commits them again if other engines see
     * something else.
     */
    CHECK,
    /** Keeps its rows, and writes them again in a new layout. */
    ARRANGE;

    public boolean keepsRows() {
      return this == CHECK || this == ARRANGE;
    }
  }

  public static Step build(String reason) {
    return new Step(Action.BUILD, reason);
  }

  public static Step update(String reason) {
    return new Step(Action.UPDATE, reason);
  }
}
