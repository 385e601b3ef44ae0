package dev.lakehouse.core.internal.step;

import java.io.IOException;
import java.util.Map;
import org.apache.spark.sql.types.StructType;

/**
 * A table whose definition has been checked. It may keep state from run to run, until it is closed.
 */
public interface TableBuilder extends AutoCloseable {
  /** The columns of each of the table's outputs, by name, as far as they are known. */
  Map<String, StructType> schemas();

  /** Whether the same input is sure to give the same rows. */
  default boolean isRepeatable() {
    return false;
  }

  /** Builds or updates the table, and writes only to the staging folder. */
  StepResult stage(Step step, StepContext context) throws IOException;

  @Override
  default void close() {}
}
