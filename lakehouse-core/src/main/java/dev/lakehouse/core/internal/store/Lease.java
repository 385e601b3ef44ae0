package dev.lakehouse.core.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.lakehouse.core.LakehouseException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.apache.hadoop.util.ShutdownHookManager;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One writer's right to change a folder of a store, for as long as it keeps renewing a file.
 *
 * <p>A writer puts down a file of its own, then lists the others. Of two that do so at once, at
 * least one sees the other and steps back. That takes no atomic rename and no conditional write,
 * only listings that show every finished write. Ages are read from the store's clock alone.
 */
public final class Lease implements FileIO.Lock {
  /** How long a file that is not renewed keeps other writers out. */
  public static final Duration TERM = Duration.ofMinutes(2);

  private static final Logger LOG = LoggerFactory.getLogger(Lease.class);

  private static final int ATTEMPTS = 3;
  private static final int RENEWALS_IN_A_TERM = 12;

  /** Before Spark stops, and before Hadoop closes its connections. */
  private static final int SHUTDOWN_PRIORITY = 200;

  private record Moment(long nanos, Instant time) {
    static Moment now() {
      return new Moment(System.nanoTime(), Instant.now());
    }

    /** One clock stops while the machine sleeps, and the other can be set back. */
    boolean isOlderThan(Duration age) {
      return System.nanoTime() - nanos > age.toNanos() || Instant.now().isAfter(time.plus(age));
    }
  }

  private record Rival(Path file, Duration left) {}

  private final HadoopFileIO io;
  private final Path guarded;
  private final Path folder;
  private final Path file;
  private final Duration term;
  private final CountDownLatch ended = new CountDownLatch(1);
  private final Runnable onExit = this::release;
  private volatile Moment renewed = Moment.now();

  private Lease(Path guarded, Path folder, Duration term) {
    io = HadoopFileIO.of(guarded);
    this.guarded = guarded;
    this.folder = folder;
    this.term = term;
    file = folder.resolve(UUID.randomUUID().toString());
  }

  /** Takes the lease on {@code guarded}, whose writers keep their files in {@code folder}. */
  public static Lease take(Path guarded, Path folder, Duration term) throws IOException {
    Lease lease = new Lease(guarded, folder, term);
    for (int attempt = 1; ; attempt++) {
      Optional<Rival> rival = lease.claim();
      if (rival.isEmpty()) {
        break;
      }
      if (attempt == ATTEMPTS) {
        throw LakehouseException.failed(
            "Another run is writing to the lake at "
                + guarded
                + ". Wait for it to end, then try again. If it has died, its lock ends within "
                + (rival.get().left().toSeconds() + 1)
                + " seconds, or when you delete "
                + rival.get().file());
      }
      // Both may have stepped back. A random wait lets one of them come first next time.
      Uninterruptibles.sleepUninterruptibly(
          Duration.ofMillis(ThreadLocalRandom.current().nextLong(50, 500)));
    }
    lease.io.leases().add(lease);
    ShutdownHookManager.get().addShutdownHook(lease.onExit, SHUTDOWN_PRIORITY);
    Thread renewing = new Thread(lease::keepRenewing, "lakehouse-lease");
    renewing.setDaemon(true);
    renewing.start();
    return lease;
  }

  /** Throws if the path is under this lease, and that has run out or was taken away. */
  void requireHeldFor(Path path) {
    if (path.startsWith(guarded) && !isHeld()) {
      throw LakehouseException.failed(
          "This run has lost its lock on the lake at "
              + guarded
              + ": the lock was deleted, or could not be renewed in time. The run writes nothing more. Run again.");
    }
  }

  /** Holding stops a quarter of the term early, so that requests under way end within the term. */
  @Override
  public boolean isHeld() {
    if (renewed.isOlderThan(term.multipliedBy(3).dividedBy(4))) {
      ended.countDown();
    }
    return ended.getCount() > 0;
  }

  @Override
  public void close() {
    release();
    if (!ShutdownHookManager.get().isShutdownInProgress()) {
      ShutdownHookManager.get().removeShutdownHook(onExit);
      io.leases().remove(this);
    }
  }

  /** Empty if the lease is now ours. Otherwise it steps back, and gives the writer in the way. */
  private Optional<Rival> claim() throws IOException {
    boolean taken = false;
    try {
      renew();
      List<Path> files;
      try (Stream<Path> listing = Files.list(folder)) {
        files = listing.filter(other -> !other.equals(file)).toList();
      }
      Instant now = Files.getLastModifiedTime(file).toInstant();
      for (Path other : files) {
        Instant end = Files.getLastModifiedTime(other).toInstant().plus(term);
        if (!end.isBefore(now)) {
          return Optional.of(new Rival(other, Duration.between(now, end)));
        }
      }
      for (Path dead : files) {
        LOG.warn("Removing the lock of a run that died: {}", dead);
        remove(dead);
      }
      taken = true;
      return Optional.empty();
    } finally {
      if (!taken) {
        remove(file);
      }
    }
  }

  private void keepRenewing() {
    while (!Uninterruptibles.awaitUninterruptibly(ended, term.dividedBy(RENEWALS_IN_A_TERM))) {
      try {
        synchronized (this) {
          if (Files.exists(file) && isHeld()) {
            renew();
          } else {
            ended.countDown();
          }
        }
      } catch (IOException | RuntimeException e) {
        LOG.warn("Could not renew the lake's lock", e);
      }
    }
  }

  private void renew() throws IOException {
    Moment started = Moment.now();
    try (OutputStream out = io.send(file, (files, at) -> files.create(at, true))) {
      out.write(("process " + ProcessHandle.current().pid() + "\n").getBytes(UTF_8));
    }
    // A renewal that came too late must not bring the lease back.
    if (!io.leases().contains(this) || isHeld()) {
      renewed = started;
    }
  }

  private void release() {
    ended.countDown();
    try {
      synchronized (this) {
        remove(file);
      }
    } catch (IOException | RuntimeException e) {
      LOG.warn("Could not remove the lake's lock, which will end by itself", e);
    }
  }

  private void remove(Path lock) throws IOException {
    io.send(lock, (files, at) -> files.delete(at, false));
  }
}
