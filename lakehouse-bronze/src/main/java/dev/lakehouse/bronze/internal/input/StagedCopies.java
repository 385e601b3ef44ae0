package dev.lakehouse.bronze.internal.input;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableBiMap;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import org.apache.commons.io.function.Uncheck;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The copies that a run has made, while they wait outside bronze for its commit. */
public final class StagedCopies {
  private static final Logger LOG = LoggerFactory.getLogger(StagedCopies.class);

  /** From a copy's place in bronze to where its bytes are meanwhile. */
  private final Map<Path, Path> places = new HashMap<>();

  private final Set<Path> waiting = new HashSet<>();

  /** Places in a store that hold the right bytes already, and that the commit leaves alone. */
  private final Set<Path> alreadyStored = new HashSet<>();

  /** Waiting for the disk takes no core, so it goes on while the tables are built. */
  private CompletableFuture<?> synced = CompletableFuture.completedFuture(true);

  /**
   * Sets a finished copy aside for the place {@code inBronze}. {@code taken} says that an equal
   * copy is there already.
   */
  public void keep(Path copy, Path inBronze, boolean taken) {
    synced =
        synced.thenRunAsync(() -> Uncheck.run(() -> Folders.sync(copy)), ForkJoinPool.commonPool());
    waiting.add(copy);
    places.put(inBronze, copy);
    // A store replaces a file by deleting it first, and a crash then would lose a copy that is in
    // use.
    if (taken && !FileIO.of(inBronze).has(Capability.ATOMIC_RENAME)) {
      alreadyStored.add(inBronze);
    }
  }

  /**
   * Frees the disk of a copy that is not wanted. In a store it goes with the staging folder, in
   * fewer requests.
   */
  public void drop(Path copy) throws IOException {
    if (FileIO.of(copy).has(Capability.CHEAP_LOOKUPS)) {
      Files.delete(copy);
    }
  }

  /** Lets an input file stand in for its copy, in a preview that is never committed. */
  public void standIn(Path input, Path inBronze) {
    places.put(inBronze, input);
  }

  public Path whereIs(Path inBronze) {
    return places.getOrDefault(inBronze, inBronze);
  }

  public boolean holds(Path place) {
    return waiting.contains(place);
  }

  /** Moves the copies into bronze, once their bytes are on the disk. */
  public void commit() throws IOException {
    try {
      Workers.await(synced);
    } catch (UncheckedIOException e) {
      throw requireNonNull(e.getCause());
    }
    // A copy is named by its hash, so one that is already there has these same bytes.
    places.keySet().removeAll(alreadyStored);
    Folders.moveAll(ImmutableBiMap.copyOf(places).inverse());
    places.keySet().forEach(StagedCopies::protect);
    places.clear();
  }

  public static void protect(Path copy) {
    if (!FileIO.of(copy).protect(copy)) {
      LOG.warn("Could not make {} read-only", copy);
    }
  }
}
