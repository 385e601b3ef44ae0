package dev.lakehouse.core.internal.spark;

import java.nio.file.Path;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import org.apache.spark.SparkEnv;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.ShutdownHookManager;
import org.apache.spark.util.SignalUtils;
import org.apache.spark.util.Utils;

/** What Spark keeps for the whole JVM. */
public final class SparkProcess {
  private SparkProcess() {}

  /** Call it before any other class of Spark's looks up the machine's name. */
  public static void setHostName(String name) {
    Utils.setCustomHostname(name);
  }

  /** {@code handler} says whether it has dealt with the signal. If not, the usual thing happens. */
  public static void onSignal(String signal, BooleanSupplier handler) {
    SignalUtils.register(signal, handler::getAsBoolean);
  }

  public static void deleteOnExit(Path folder) {
    ShutdownHookManager.registerShutdownDeleteDir(folder.toFile());
  }

  /** Spark's folder for temporary files, or Java's while there is no Spark. */
  public static Path scratch() {
    return isRunning()
        ? SparkEnv.get().blockManager().diskBlockManager().localDirs()[0].toPath()
        : Path.of(System.getProperty("java.io.tmpdir"));
  }

  /** Whether this JVM has a Spark context. */
  public static boolean isRunning() {
    SparkEnv spark = SparkEnv.get();
    return spark != null && !spark.isStopped();
  }

  /** Spark tells its listeners on another thread. */
  public static void awaitListeners(SparkSession spark) {
    try {
      spark.sparkContext().listenerBus().waitUntilEmpty();
    } catch (TimeoutException e) {
      throw new IllegalStateException(e);
    }
  }
}
