package dev.lakehouse.gold;

import java.io.Serializable;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * A gold table that is written in Java. Its plan is analyzed as that of SQL is, so it is updated,
 * traced and kept from showing sensitive values in the same way.
 *
 * <p>Make it a record: its table is built again when its code or a component changes. One with a
 * field that can change, or that holds more than values, is built in every run.
 *
 * <p>It is serializable, because a lambda in it that uses a component takes it along to the tasks.
 */
public interface Transform extends Serializable {
  /** The tables and sources that it reads. */
  Set<String> inputs();

  /**
   * Describes the table's rows. It may be called several times in a run, and must give the same
   * each time. It cannot write, read anything but its inputs, or run a job such as {@code count()}.
   */
  Dataset<Row> apply(Tables tables);
}
