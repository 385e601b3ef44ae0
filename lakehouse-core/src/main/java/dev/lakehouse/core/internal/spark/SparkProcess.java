package dev.lakehouse.core.internal.spark;

import java.nio.file.Path;
import java.util.concurrent.TimeoutException;
import org.apache.spark.SparkEnv;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.ShutdownHookManager;

/** What Spark keeps for the whole JVM. */
public final class SparkProcess {
  private SparkProcess() {}

  public static void deleteOnExit(Path folder) {
    ShutdownHookManager.registerShutdownDeleteDir(folder.toFile());
  }

  /** Spark's folder for temporary files, or Java's while there is no Spark. */
  public static Path scratch() {
    SparkEnv spark = SparkEnv.get();
    return spark != null && !spark.isStopped()
        ? spark.blockManager().diskBlockManager().localDirs()[0].toPath()
        : Path.of(System.getProperty("java.io.tmpdir"));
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
