package dev.lakehouse.gold;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The inputs of a {@link Transform}. In a test, a lambda or {@code map::get} can stand in. */
@FunctionalInterface
public interface Tables {
  /** The rows of one of the transform's {@link Transform#inputs}. Any other name fails the run. */
  Dataset<Row> get(String name);
}
