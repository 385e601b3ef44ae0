package dev.lakehouse.app.result;

import java.time.Duration;

/** Is told what each round of {@code dev} finds. A round follows each save. */
public interface DevListener {
  default void began() {}

  /** The results of all tests, if the project has any. */
  default void tested(TestReport report) {}

  /** What the next run would change in the tables that the edit reaches. */
  default void compared(DiffResult diff) {}

  /** The edit reaches no table, so there is nothing to compare. */
  default void unaffected() {}

  /**
   * A step has failed, most often with a {@code LakehouseException} for a mistake in the project.
   * The loop goes on.
   */
  default void failed(RuntimeException failure) {}

  default void ended(Duration time) {}
}
