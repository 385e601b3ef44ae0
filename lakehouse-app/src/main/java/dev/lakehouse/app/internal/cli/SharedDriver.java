package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.cli.spark.SparkHost;
import dev.lakehouse.core.LakehouseException;
import java.io.PrintWriter;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.spark.sql.SparkSession;
import scala.jdk.javaapi.OptionConverters;

/**
 * A driver that was running before the command was called, as for a JAR task on Databricks. Its
 * session, its JVM's defaults and its signals belong to the host, and other jobs may be using them.
 */
public final class SharedDriver {
  private static final String FOR_HADOOP = "spark.hadoop.";
  private static final String MASTER = "spark.master";

  private SharedDriver() {}

  public static boolean isPresent() {
    return !HostedJvm.isHosted()
        && (HostedJvm.isDatabricks() || session().isPresent() || SparkHost.isRunning());
  }

  /** Throws in place of an exit code other than 0, which is how such a host learns of a failure. */
  public static void execute(String... arguments) {
    Context context =
        new Context(
            new PrintWriter(System.out, false, UTF_8),
            new PrintWriter(System.err, true, UTF_8),
            System.getenv(),
            /* terminal= */ false,
            "lakehouse",
            SharedDriver::copyWith,
            onStop -> {});
    int exitCode = Cli.execute(context, /* sparkFirst= */ true, arguments);
    if (exitCode != Cli.DONE) {
      String message =
          "lakehouse ended with exit code " + exitCode + ". Its output has the reason.";
      throw exitCode == Cli.INVALID
          ? LakehouseException.invalid(message)
          : LakehouseException.failed(message);
    }
  }

  private static SparkSession copyWith(Map<String, String> settings) {
    SparkSession copy =
        SparkHost.copyOf(session().orElseGet(() -> SparkSession.builder().getOrCreate()));
    Maps.filterKeys(settings, key -> !key.equals(MASTER))
        .forEach(
            (key, value) -> {
              if (key.startsWith("spark.")
                  && !key.startsWith(FOR_HADOOP)
                  && !copy.conf().isModifiable(key)) {
                throw LakehouseException.invalid(
                    quote(key)
                        + " cannot be set, because Spark is running already. Set it on the cluster.");
              }
              copy.conf().set(key.replaceFirst("^" + Pattern.quote(FOR_HADOOP), ""), value);
            });
    return copy;
  }

  private static Optional<SparkSession> session() {
    return OptionConverters.toJava(SparkSession.getActiveSession())
        .or(() -> OptionConverters.toJava(SparkSession.getDefaultSession()));
  }
}
