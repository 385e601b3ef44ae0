package dev.lakehouse.core.internal.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.core.LakehouseException;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.analysis.FunctionRegistry$;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.LogicalRDD;
import org.apache.spark.sql.types.StructType;

/** Sessions for the library's own work, and ways between plans, rows and datasets. */
public final class Sessions {

  private Sessions() {}

  /**
   * A copy of the caller's session, with its functions, whose settings can change freely. They
   * start as {@link SqlSettings} has them.
   */
  public static SparkSession workingCopy(SparkSession spark) {
    SparkSession copy = classic(spark).cloneSession();
    SqlSettings.fix(classic(copy).sessionState().conf());
    FixedClock.unset(copy);
    return copy;
  }

  public static Dataset<Row> dataset(SparkSession spark, LogicalPlan plan) {
    return org.apache.spark.sql.classic.Dataset.ofRows(classic(spark), plan);
  }

  public static Dataset<Row> dataset(
      SparkSession spark, JavaRDD<InternalRow> rows, StructType schema) {
    return classic(spark).internalCreateDataFrame(rows.rdd(), schema, false);
  }

  /** The rows of a dataset of any session, computed in {@code spark}. */
  public static Dataset<Row> moved(Dataset<?> rows, SparkSession spark) {
    return dataset(spark, rows.queryExecution().analyzed());
  }

  /** The dataset's rows in Spark's own form. A row is valid only until the next one is taken. */
  public static JavaRDD<InternalRow> rows(Dataset<Row> dataset) {
    // Rows that come straight from an RDD need no plan, which would only copy each of them.
    return (dataset.queryExecution().logical() instanceof LogicalRDD given
            ? given.rdd()
            : dataset.queryExecution().toRdd())
        .toJavaRDD();
  }

  public static JavaSparkContext context(SparkSession spark) {
    return JavaSparkContext.fromSparkContext(spark.sparkContext());
  }

  public static org.apache.spark.sql.classic.SparkSession classic(SparkSession spark) {
    if (spark instanceof org.apache.spark.sql.classic.SparkSession classic) {
      return classic;
    }
    throw LakehouseException.invalid(
        "A Spark Connect session cannot run lakehouse, which needs a classic SparkSession on the driver.");
  }

  public static Configuration hadoopSettings(SparkSession spark) {
    return classic(spark).sessionState().newHadoopConf();
  }

  /** Whether someone has given a setting a value, be it the default one. */
  public static boolean isSet(SparkSession spark, String key) {
    return classic(spark).sessionState().conf().contains(key);
  }

  public static Set<String> builtInFunctions() {
    return asJava(FunctionRegistry$.MODULE$.expressions().keySet());
  }
}
