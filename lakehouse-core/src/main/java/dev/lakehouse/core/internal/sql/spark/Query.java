package dev.lakehouse.core.internal.sql.spark;

import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.sql.SqlProblem;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** What makes a gold table's rows from other tables: SQL, or a transform in Java. */
public interface Query {
  /** The query over tables with these columns. A transform needs a session to give it. */
  SqlQuery bind(Optional<SparkSession> spark, Map<String, StructType> tables) throws SqlProblem;

  /** The query's rows, read from these tables. */
  Dataset<Row> in(SparkSession spark, Map<String, Dataset<Row>> tables);

  /** Whether it ends in an ORDER BY. */
  boolean isOrdered();

  /** What the rows depend on beside the inputs, given what the plan shows of that. */
  default Externals externals(Externals ofThePlan) {
    return ofThePlan;
  }
}
