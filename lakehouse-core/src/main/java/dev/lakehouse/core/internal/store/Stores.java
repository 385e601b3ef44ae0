package dev.lakehouse.core.internal.store;

import com.google.common.base.Suppliers;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.text.Secrets;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.SparkSession;
import scala.jdk.javaapi.OptionConverters;

/**
 * One pipeline's way into object stores: its Hadoop settings, which are read when a store is first
 * used, and its buckets. Paths that come from it connect with these settings, also in a task.
 */
public final class Stores implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final String FOR_HADOOP = "spark.hadoop.";

  /** The variables that Spark turns into settings, so that they reach executors. */
  private static final ImmutableMap<String, String> FROM_VARIABLES =
      ImmutableMap.of(
          "AWS_ACCESS_KEY_ID", "fs.s3a.access.key",
          "AWS_SECRET_ACCESS_KEY", "fs.s3a.secret.key",
          "AWS_SESSION_TOKEN", "fs.s3a.session.token",
          "AWS_ENDPOINT_URL", "fs.s3a.endpoint");

  private final transient Supplier<Configuration> settings;
  private final transient Map<String, Store> buckets = new ConcurrentHashMap<>();

  private Stores(Supplier<Configuration> source) {
    settings =
        Suppliers.memoize(
            () -> {
              Configuration configuration = source.get();
              configuration.forEach(entry -> Secrets.learn(entry.getKey(), entry.getValue()));
              return configuration;
            });
  }

  /** Connects as a session does. Refuses Spark Connect. */
  public static Stores of(SparkSession spark) {
    SparkSession classic = Sessions.classic(spark);
    return new Stores(() -> Sessions.hadoopSettings(classic));
  }

  /**
   * Connects as a session with these Spark settings would, without starting one. They are laid over
   * those of a session that is running.
   */
  public static Stores of(Map<String, String> settings, Map<String, String> environment) {
    return new Stores(
        () -> {
          Configuration all =
              OptionConverters.toJava(SparkSession.getActiveSession())
                  .or(() -> OptionConverters.toJava(SparkSession.getDefaultSession()))
                  .map(Sessions::hadoopSettings)
                  .orElseGet(() -> ofProcess(environment));
          return apply(settings, all);
        });
  }

  /** Connects as the running session does or, if there is none, as a new one would. */
  public static Stores standard() {
    return of(Map.of(), System.getenv());
  }

  /** The stores that a path connects with; empty for one on a disk. */
  static Optional<Stores> behind(Path path) {
    return FileIO.of(path) instanceof HadoopFileIO io ? Optional.of(io.stores()) : Optional.empty();
  }

  /** An equal path that connects with these settings. */
  public Path adopt(Path path) {
    return behind(path).orElse(this) == this ? path : path(path.toString());
  }

  /** The path that an address, or the text of a path on a disk, stands for. */
  public Path path(String text) {
    return Addresses.resolve(this, Path.of(""), text);
  }

  Store bucket(String scheme, String authority) {
    return buckets.computeIfAbsent(
        scheme + "://" + authority, address -> new Store(address, new HadoopFileIO(this, scheme)));
  }

  Configuration settings() {
    return settings.get();
  }

  /** Executors do not get the settings that were made in a session, so all are sent. */
  private Object writeReplace() {
    HashMap<String, String> all = new HashMap<>();
    settings().forEach(entry -> all.put(entry.getKey(), entry.getValue()));
    return new Sent(all);
  }

  private record Sent(Map<String, String> settings) implements Serializable {
    private Object readResolve() {
      return new Stores(
          () -> {
            Configuration configuration = new Configuration(/* loadDefaults= */ false);
            settings.forEach(configuration::set);
            return configuration;
          });
    }
  }

  private static Configuration ofProcess(Map<String, String> environment) {
    Configuration all = new Configuration();
    FROM_VARIABLES.forEach(
        (variable, key) ->
            Optional.ofNullable(environment.get(variable)).ifPresent(value -> all.set(key, value)));
    return apply(Maps.fromProperties(System.getProperties()), all);
  }

  private static Configuration apply(Map<String, String> sparkSettings, Configuration target) {
    Maps.filterKeys(sparkSettings, key -> key.startsWith(FOR_HADOOP))
        .forEach((key, value) -> target.set(key.substring(FOR_HADOOP.length()), value));
    return target;
  }
}
