package dev.lakehouse.app.internal.cli.spark;

import dev.lakehouse.core.LakehouseException;
import java.util.function.BooleanSupplier;
import org.apache.spark.SparkEnv;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.SignalUtils;
import org.apache.spark.util.Utils;

/** What the command line does as the owner, or the guest, of the JVM that Spark runs in. */
public final class SparkHost {
  private SparkHost() {}

  /** Call it before any other class of Spark's looks up the machine's name. */
  public static void setHostName(String name) {
    Utils.setCustomHostname(name);
  }

  /** {@code handler} says whether it has dealt with the signal. If not, the usual thing happens. */
  public static void onSignal(String signal, BooleanSupplier handler) {
    SignalUtils.register(signal, handler::getAsBoolean);
  }

  /** Whether this JVM has a Spark context. */
  public static boolean isRunning() {
    return SparkEnv.get() != null && !SparkEnv.get().isStopped();
  }

  /** A session with the settings and functions of another, which changes to it do not reach. */
  public static SparkSession copyOf(SparkSession spark) {
    if (spark instanceof org.apache.spark.sql.classic.SparkSession classic) {
      return classic.cloneSession();
    }
    throw LakehouseException.invalid(
        "A Spark Connect session cannot run lakehouse, which needs a classic SparkSession on the driver.");
  }
}
