package dev.lakehouse.app;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.spark.Sessions;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;
import scala.jdk.javaapi.OptionConverters;

/**
 * Where commands get their session.
 *
 * @param running empty if asking {@code sessions} may start Spark
 */
record SparkAccess(
    Supplier<SparkSession> sessions, boolean onCluster, Optional<SparkSession> running) {
  static SparkAccess of(SparkSession spark) {
    // Spark Connect is refused by name, before it fails for want of a context.
    SparkSession classic = Sessions.classic(spark);
    return new SparkAccess(() -> spark, !classic.sparkContext().isLocal(), Optional.of(spark));
  }

  /**
   * The thread's active session, or else the default one. Without either, only work that needs no
   * Spark can be done.
   */
  static SparkAccess ambient() {
    return OptionConverters.toJava(SparkSession.getActiveSession())
        .or(() -> OptionConverters.toJava(SparkSession.getDefaultSession()))
        .map(SparkAccess::of)
        .orElseGet(() -> new SparkAccess(SparkAccess::refuse, false, Optional.empty()));
  }

  private static SparkSession refuse() {
    throw LakehouseException.invalid(
        "This work needs Spark, and there is no active session. Give one with withSpark(spark).");
  }
}
