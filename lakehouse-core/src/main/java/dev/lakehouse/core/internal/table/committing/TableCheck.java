package dev.lakehouse.core.internal.table.committing;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.Finding;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Salvage;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.DeletionVector;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.ParquetFileRows;
import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Holds a lake's tables to what its runs recorded. It starts no Spark, and writes nothing. */
public final class TableCheck {
  private static final Logger LOG = LoggerFactory.getLogger(TableCheck.class);

  private final Lake lake;
  private final TableStore store;

  public TableCheck(Lake lake) {
    this.lake = lake;
    store = new TableStore(lake);
  }

  /** Damage to the part of a Delta log that a recorded version needs. */
  public Optional<Damage> logOf(TableVersion version) throws IOException {
    return version.format() != TableFormat.DELTA
        ? Optional.empty()
        : log(version.location()).damageFrom(version.number());
  }

  /**
   * Damage to the log of a table that no run has a version of, and that the next commit goes on.
   */
  public Optional<Damage> logAt(String location) throws IOException {
    DeltaFolder delta = store.deltaOrParked(location);
    return delta.exists() ? delta.log().damageFrom(delta.log().latestVersion()) : Optional.empty();
  }

  /**
   * Damage to every Delta log and manifest. {@code published} are the versions that must be
   * readable.
   */
  public List<Finding> logs(Collection<TableVersion> published) throws IOException {
    Map<String, Long> needed = new TreeMap<>();
    List<Finding> findings = new ArrayList<>();
    for (String location : TableStore.locationsIn(lake.root()::resolve)) {
      if (store.deltaOrParked(location).exists()) {
        needed.put(location, -1L);
      }
    }
    for (String location : TableStore.locationsIn(lake::versions)) {
      for (Path version : Folders.list(lake.versions(location))) {
        new PlainVersion(version).inspect().ifPresent(findings::add);
      }
    }
    published.stream()
        .filter(version -> version.format() == TableFormat.DELTA)
        .forEach(version -> needed.put(version.location(), version.number()));
    for (Map.Entry<String, Long> table : needed.entrySet()) {
      List<Finding> damage = log(table.getKey()).inspect(table.getValue());
      findings.addAll(damage);
      if (damage.isEmpty() && table.getValue() >= 0) {
        hindrance(table.getKey()).ifPresent(findings::add);
      }
    }
    return findings;
  }

  /**
   * Sets aside each Delta log that no reader can follow to its end, even after {@link #logs} has
   * been mended. Its table starts a new one.
   */
  public void abandonBrokenLogs(Salvage salvage) throws IOException {
    for (String location : TableStore.locationsIn(lake.root()::resolve)) {
      DeltaLog log = log(location);
      if (log.damageFrom(log.latestVersion()).isPresent() || !canReadHead(location)) {
        abandonLog(location, salvage);
      }
    }
  }

  private DeltaLog log(String location) {
    return store.deltaOrParked(location).log();
  }

  /**
   * A property that another program has set, and that would fail the next run which replaces a row.
   */
  private Optional<Finding> hindrance(String location) throws IOException {
    DeltaFolder delta = store.deltaOrParked(location);
    if (delta.log().latestVersion() < 0 || !canReadHead(location)) {
      return Optional.empty();
    }
    DeltaCommit commit = new DeltaCommit(delta);
    List<String> properties = commit.hindrances();
    String problem =
        "has "
            + String.join(" and ", properties)
            + " turned on, under which no run can replace a row";
    Finding finding =
        new Finding(
            new Damage(delta.log().folder(), problem),
            "turns that off",
            salvage -> {
              if (!commit.turnOff(properties)) {
                abandonLog(location, salvage);
              }
            });
    return properties.isEmpty() ? Optional.empty() : Optional.of(finding);
  }

  private boolean canReadHead(String location) throws IOException {
    DeltaFolder delta = store.deltaOrParked(location);
    long head = delta.log().latestVersion();
    try {
      if (head >= 0) {
        delta.read(head);
      }
      return true;
    } catch (LakehouseException e) {
      LOG.warn(Damage.behind(e).sentence());
      return false;
    }
  }

  /** Sets a table's Delta log aside, if it has one. */
  public void abandonLog(String location, Salvage salvage) throws IOException {
    DeltaLog log = log(location);
    salvage.setAside(log.backups());
    salvage.setAside(log.folder());
  }

  /**
   * Whether the table's whole folder was deleted, which asks for a rebuild and is no reason to
   * stop.
   */
  public boolean isDeleted(TableVersion version) {
    return !Files.exists(store.deltaOrParked(version.location()).path());
  }

  /**
   * The data files of a recorded table that are missing or have another size, or else the list that
   * should name them.
   */
  public List<Damage> files(RunRecord.TableRecord table) throws IOException {
    Optional<TableFiles> files = recentFiles(table).or(() -> store.listed(table));
    return files.isPresent()
        ? files.get().damage()
        : List.of(store.unlisted(requireNonNull(table.version())));
  }

  /** Checks as {@link #files} does, and reads each file that is there through. */
  public List<Damage> filesInDepth(RunRecord.TableRecord table, Workers workers)
      throws IOException {
    Optional<TableFiles> listed = store.listed(table);
    if (listed.isEmpty()) {
      return List.of(store.unlisted(requireNonNull(table.version())));
    }
    TableFiles files = listed.get();
    List<Damage> damage = new ArrayList<>(files.damage());
    Set<Path> known = damage.stream().map(Damage::file).collect(toImmutableSet());
    List<DataFile> others =
        files.files().stream().filter(file -> !known.contains(files.pathOf(file))).toList();
    workers
        .map(others, (file, progress) -> readThrough(files, file), bytes -> {})
        .forEach(found -> found.ifPresent(damage::add));
    for (DataFile file : files.files()) {
      if (file.deleted() instanceof DeletionVector vector
          && damage.stream().map(Damage::file).noneMatch(vector.file()::equals)) {
        try {
          vector.positions();
        } catch (LakehouseException e) {
          damage.add(Damage.behind(e));
        }
      }
    }
    return damage;
  }

  /**
   * What another program has done to the table that other engines see, since a run recorded this
   * version.
   */
  public List<Damage> outsideChanges(TableVersion version, boolean depth) throws IOException {
    if (version.format() != TableFormat.DELTA) {
      PlainVersion plain = store.plain(version);
      Path view = store.home(version.location());
      return plain.isShownBy(view) ? plain.changesIn(view, depth) : List.of();
    }
    DeltaLog log = log(version.location());
    List<Damage> changes = new ArrayList<>();
    for (long next = version.number() + 1; Files.exists(log.commitFile(next)); next++) {
      DeltaLog.Commit commit = log.commit(next);
      if (!commit.isOurs()) {
        String engine =
            commit.engine().isEmpty() ? "another program" : Words.quote(commit.engine());
        changes.add(
            new Damage(
                log.commitFile(next), "is a " + Words.quote(commit.operation()) + " by " + engine));
      }
    }
    return changes;
  }

  /**
   * Damage if other engines find no version at all in the folder of a plain table. After a crash
   * they may find another one.
   */
  public Optional<Damage> lostView(TableVersion version) throws IOException {
    Path view = store.home(version.location());
    return version.format() == TableFormat.DELTA
            || PlainVersion.isView(view)
            || Files.exists(view.resolve("_delta_log"))
        ? Optional.empty()
        : Optional.of(
            Files.exists(view) ? new Damage(view, "has lost its stamp") : Damage.missing(view));
  }

  /**
   * Spares a run with nothing to do the start of Kernel, where the last few commits name all the
   * files.
   */
  private Optional<TableFiles> recentFiles(RunRecord.TableRecord table) throws IOException {
    TableVersion version = requireNonNull(table.version());
    DeltaFolder delta = store.deltaOrParked(version.location());
    if (version.format() != TableFormat.DELTA || !delta.hasVersion(version.number())) {
      return Optional.empty();
    }
    List<DataFile> files = delta.log().recentFiles(version.number());
    return Optional.of(new TableFiles(delta.path(), "", List.of(), files))
        .filter(found -> files.size() == table.files() && found.bytes() == table.bytes());
  }

  private static Optional<Damage> readThrough(TableFiles table, DataFile file) {
    Path path = table.pathOf(file);
    try {
      long rows =
          file.isOrc() ? countRows(table.with(List.of(file))) : ParquetFileRows.checkPages(path);
      if (rows == file.storedRows()) {
        return Optional.empty();
      }
    } catch (LakehouseException e) {
      // A store that does not answer says nothing about the file, and is thrown again.
      LOG.warn(Damage.behind(e).sentence());
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot read {}", path, e);
    }
    return Optional.of(Damage.unreadable(path));
  }

  private static long countRows(TableFiles files) throws IOException {
    long count = 0;
    try (Rows rows = TableRows.all(files)) {
      while (rows.next() != null) {
        count++;
      }
    }
    return count;
  }
}
