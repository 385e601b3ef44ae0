package dev.lakehouse.core.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import dev.lakehouse.core.LakehouseException;
import java.io.IOException;
import java.net.URI;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FilterFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.TaskContext;

/**
 * Stands in for a store's connector, so that everyone connects with their own settings. Hadoop
 * keeps one connection to each bucket, with the credentials of whoever came first; and without its
 * cache, Spark would connect anew for every file. So Hadoop is told to make one of these for each
 * use, and each finds the real connection in Hadoop's cache under a hash of bucket and settings.
 *
 * <p>It is public only because Hadoop creates it by name.
 */
public final class Connection extends FilterFileSystem {
  static final int PROBE_SECONDS = 30;

  /** The scheme of the instances in Hadoop's cache, as in {@code lakehouse://HASH#ADDRESS}. */
  private static final String CACHED = "lakehouse";

  /** Followed by a scheme, it names the class that this one stands in for. */
  private static final String CONNECTOR = "fs.lakehouse.connector.";

  /** The settings that tell one connection from another. */
  private static final String DISTINCT =
      "^(fs\\.(?![^.]+\\.impl|lakehouse\\.)|hadoop\\.security\\.credential)";

  private boolean ownsConnection;

  /** The settings that put this class in the place of a scheme's connector. */
  static Map<String, String> options(String scheme, Configuration settings) {
    return Map.of(
        implementation(scheme),
        Connection.class.getName(),
        implementation(scheme) + ".disable.cache",
        "true",
        implementation(CACHED),
        Connection.class.getName(),
        CONNECTOR + scheme,
        settings.get(CONNECTOR + scheme, settings.get(implementation(scheme), "")));
  }

  @Override
  public void initialize(URI uri, Configuration settings) throws IOException {
    ownsConnection = uri.getScheme().equals(CACHED);
    if (ownsConnection) {
      fs = connect(URI.create(uri.getRawFragment()), settings);
      return;
    }
    Map<String, String> distinct = new TreeMap<>(settings.getValByRegex(DISTINCT));
    distinct.put(uri.resolve("/").toString(), settings.get(CONNECTOR + uri.getScheme()));
    HashCode hash = Hashing.sha256().hashString(distinct.toString(), UTF_8);
    URI cached = URI.create(CACHED + "://" + hash + "#" + uri);
    // Connecting holds two of Hadoop's 64 permits to make a file system. Were 64 tasks to take
    // their first at once, each would wait for its second for ever.
    synchronized (Connection.class) {
      fs = ((Connection) FileSystem.get(cached, settings)).getRawFileSystem();
    }
  }

  @Override
  public String getScheme() {
    return getUri().getScheme();
  }

  @Override
  public void close() throws IOException {
    if (ownsConnection && fs != null) {
      super.close();
    }
  }

  private static FileSystem connect(URI first, Configuration given) {
    Configuration settings = new Configuration(given);
    String connector = settings.get(CONNECTOR + first.getScheme(), "");
    settings.unset(implementation(first.getScheme()));
    if (!connector.isEmpty()) {
      settings.set(implementation(first.getScheme()), connector);
    }
    try {
      if (TaskContext.get() == null) {
        probe(first, new Configuration(settings));
      }
      return FileSystem.newInstance(first.resolve("/"), settings);
    } catch (ExecutionException e) {
      throw Diagnosis.explain(first, requireNonNull(e.getCause()));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw LakehouseException.failed("The run was interrupted. Run again.", e);
    } catch (IOException | TimeoutException | RuntimeException | NoClassDefFoundError e) {
      throw Diagnosis.explain(first, e);
    }
  }

  /** One request with few retries and a deadline, so that a wrong setting shows at once. */
  private static void probe(URI first, Configuration settings)
      throws ExecutionException, InterruptedException, TimeoutException {
    Connector.IMPATIENT.forEach(settings::set);
    FutureTask<Boolean> probe =
        new FutureTask<>(
            () -> {
              try (FileSystem files = FileSystem.newInstance(first.resolve("/"), settings)) {
                // A bucket's root is taken to exist without a request.
                Path path = new Path(first);
                files.getFileStatus(path.isRoot() ? new Path(path, "_") : path);
              } catch (IOException e) {
                if (!Diagnosis.isMissingFile(e)) {
                  throw e;
                }
              }
              return true;
            });
    Thread thread = new Thread(probe, "lakehouse-store-probe");
    thread.setDaemon(true);
    thread.start();
    try {
      probe.get(PROBE_SECONDS, TimeUnit.SECONDS);
    } finally {
      probe.cancel(true);
    }
  }

  private static String implementation(String scheme) {
    return "fs." + scheme + ".impl";
  }
}
