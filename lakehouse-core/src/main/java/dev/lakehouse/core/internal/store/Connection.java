package dev.lakehouse.core.internal.store;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import dev.lakehouse.core.LakehouseException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.spark.TaskContext;
import org.jspecify.annotations.Nullable;

/**
 * Requests to one store. Only "no such file" and "already there" come back as {@link IOException}s.
 * Every other failure is a {@link LakehouseException}, because {@code Files.exists} and its kin
 * would turn it into "no", and a ledger that cannot be reached must never pass for a missing one.
 */
public final class Connection {
  static final int PROBE_SECONDS = 30;

  /** A call to the connector. */
  @FunctionalInterface
  interface Request<T> {
    T send(FileSystem files, org.apache.hadoop.fs.Path at) throws IOException;
  }

  private record Connected(StoreSettings settings, FileSystem files) {}

  private final Connector connector;
  private final URI root;
  private @Nullable Connected connected;
  private volatile @Nullable StoreSettings own;

  Connection(Connector connector, String address) {
    this.connector = connector;
    root = URI.create(address + "/");
  }

  void use(@Nullable StoreSettings settings) {
    own = settings;
  }

  StoreSettings settings() {
    return requireNonNullElseGet(own, StoreSettings::current);
  }

  /** Hadoop's own view of the store, for libraries that read {@code path} through it. */
  public synchronized FileSystem hadoop(Path path) {
    StoreSettings settings = settings();
    if (connected == null || connected.settings().hadoop() != settings.hadoop()) {
      try {
        if (connected == null && TaskContext.get() == null) {
          probe(path, new Configuration(settings.hadoop()));
        }
        connected = new Connected(settings, FileSystem.get(root, settings.hadoop()));
      } catch (ExecutionException e) {
        throw explain(path, requireNonNull(e.getCause()));
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw LakehouseException.failed("The run was interrupted. Run again.", e);
      } catch (IOException | TimeoutException | RuntimeException | NoClassDefFoundError e) {
        throw explain(path, e);
      }
    }
    return connected.files();
  }

  <T> T read(Path path, Request<T> request) throws IOException {
    FileSystem files = hadoop(path);
    try {
      return request.send(files, Addresses.forHadoop(path));
    } catch (org.apache.hadoop.fs.FileAlreadyExistsException e) {
      throw new FileAlreadyExistsException(path.toString());
    } catch (IOException e) {
      if (isMissingFile(e)) {
        throw new NoSuchFileException(path.toString());
      }
      throw explain(path, e);
    }
  }

  /** The same for a change, which a writer may make only while its lease lasts. */
  <T> T write(Path path, Request<T> request) throws IOException {
    Lease.requireHeld(path);
    return read(path, request);
  }

  /** For lock files, which are written and removed while no lease is held. */
  <T> T writeWithoutLease(Path path, Request<T> request) throws IOException {
    return read(path, request);
  }

  LakehouseException explain(Path path, Throwable failure) {
    return LakehouseException.failed(
        "Cannot use " + path + ": " + Diagnosis.of(failure, connector), failure);
  }

  private static boolean isMissingFile(IOException failure) {
    return failure instanceof FileNotFoundException && !Diagnosis.isMissingContainer(failure);
  }

  /** One request with few retries and a deadline, so that a wrong setting shows at once. */
  private void probe(Path path, Configuration configuration)
      throws ExecutionException, InterruptedException, TimeoutException {
    Connector.IMPATIENT.forEach(configuration::set);
    FutureTask<Boolean> probe =
        new FutureTask<>(
            () -> {
              try (FileSystem files = FileSystem.newInstance(root, configuration)) {
                // A bucket's root is taken to exist without a request.
                files.getFileStatus(
                    Addresses.forHadoop(path.getParent() == null ? path.resolve("_") : path));
              } catch (IOException e) {
                if (!isMissingFile(e)) {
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
}
