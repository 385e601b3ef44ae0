package dev.lakehouse.core.internal.table.committing;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import io.delta.kernel.exceptions.CommitStateUnknownException;
import io.delta.kernel.exceptions.ConcurrentWriteException;
import io.delta.kernel.exceptions.KernelException;
import io.delta.kernel.exceptions.MaxCommitRetryLimitReachedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.commons.io.function.IOSupplier;

/** The committed tables of a lake, in any format. */
public record TableStore(Lake lake) {

  /** A version's files, or an error if they are gone. */
  public TableFiles read(TableVersion version) {
    return without(Damage::isMissing, version, listed(version, Long.MAX_VALUE));
  }

  /** A file of another size is an error only for the reader that needs it. */
  public TableFiles read(RunRecord.TableRecord table) {
    return without(Damage::isMissing, requireNonNull(table.version()), listed(table));
  }

  /** Reads a version that is to be published again, whose files must all have their sizes. */
  public TableFiles readWhole(RunRecord.TableRecord table) {
    return without(any -> true, requireNonNull(table.version()), listed(table));
  }

  /** The files that a run recorded, or empty if any is gone. */
  public Optional<TableFiles> find(RunRecord.TableRecord table) {
    return listed(table).filter(files -> files.damage().isEmpty());
  }

  /** The locations, such as {@code gold/totals}, that have a folder in that of their layer. */
  static List<String> locationsIn(Function<String, Path> folderOfLayer) throws IOException {
    List<String> locations = new ArrayList<>();
    for (String layer : List.of("silver", "gold")) {
      Folders.list(folderOfLayer.apply(layer))
          .forEach(home -> locations.add(layer + "/" + home.getFileName()));
    }
    return locations;
  }

  /**
   * What the log or manifest lists, if that is what the run recorded. The files need not be there.
   */
  Optional<TableFiles> listed(RunRecord.TableRecord table) {
    return Optional.ofNullable(table.version())
        .flatMap(version -> listed(version, table.builtInRun()))
        .filter(files -> files.bytes() == table.bytes() && files.rows() == table.rows());
  }

  private Optional<TableFiles> listed(TableVersion version, long builtInRun) {
    if (!Files.exists(listOf(version))) {
      return Optional.empty();
    }
    try {
      return version.format() == TableFormat.DELTA
          ? deltaOrParked(version.location()).find(version.number(), builtInRun)
          : Optional.of(plain(version).read());
    } catch (IOException e) {
      throw Failures.explain("Cannot read " + version.location(), e);
    }
  }

  /** The commit or manifest of a version. */
  private Path listOf(TableVersion version) {
    return version.format() == TableFormat.DELTA
        ? deltaOrParked(version.location()).log().commitFile(version.number())
        : plain(version).manifest();
  }

  private TableFiles without(
      Predicate<Damage> fatal, TableVersion version, Optional<TableFiles> listed) {
    TableFiles files = listed.orElseThrow(() -> TableFiles.gone(unlisted(version)));
    for (Damage damage : files.damage()) {
      if (fatal.test(damage)) {
        throw TableFiles.gone(damage);
      }
    }
    return files;
  }

  /** What is wrong with a version that {@link #listed} does not find. */
  Damage unlisted(TableVersion version) {
    Path list = listOf(version);
    return Files.exists(list)
        ? new Damage(list, "does not list the files that its run recorded")
        : Damage.missing(list);
  }

  /** Whether other engines see this version. After a crash between two commits they may not. */
  public boolean isCurrent(TableVersion version) {
    if (version.format() == TableFormat.DELTA) {
      return delta(version.location()).isAt(version.number());
    }
    Path view = home(version.location());
    try {
      return plain(version).isShownBy(view)
          && plain(version).changesIn(view, /* depth= */ false).isEmpty();
    } catch (IOException e) {
      throw Failures.explain("Cannot read " + version.location(), e);
    }
  }

  /**
   * Whether a commit failed because Delta does not let us write to the table as another program has
   * left it.
   */
  public static boolean isRefusal(LakehouseException failure) {
    Throwable cause = failure.getCause();
    boolean mayPass =
        cause instanceof ConcurrentWriteException
            || cause instanceof MaxCommitRetryLimitReachedException
            || cause instanceof CommitStateUnknownException;
    return !mayPass
        && (cause instanceof KernelException || cause instanceof UnsupportedOperationException);
  }

  /** Makes up for the missing second copies of a Delta log, as after a crash. */
  public void keepBackups(String location) throws IOException {
    deltaOrParked(location).log().keepBackups();
  }

  /**
   * Does all that the data could make fail, and changes nothing outside the staging folder. A run
   * prepares every table before it commits the first. The result makes the version visible.
   */
  IOSupplier<TableVersion> prepare(
      String location, StagedTable table, Descriptions descriptions, long run) throws IOException {
    requireSameKindInStore(location, table.format());
    Path discarded = Files.createDirectories(table.files().folder()).resolve("_replaced");
    return switch (table.format()) {
      case DELTA -> () -> commitDelta(location, table, descriptions, run, discarded);
      case PARQUET, ORC -> preparePlain(location, table, run, discarded);
    };
  }

  /**
   * If the table has had another format since, its view makes way and its Delta history returns.
   */
  private TableVersion commitDelta(
      String location, StagedTable table, Descriptions descriptions, long run, Path discarded)
      throws IOException {
    Path home = home(location);
    if (!delta(location).exists() && PlainVersion.isView(home)) {
      Folders.move(home, discarded);
    }
    if (!Files.exists(home) && parkedDelta(location).exists()) {
      Folders.move(parkedDelta(location).path(), home);
    }
    return new TableVersion(
        TableFormat.DELTA,
        location,
        new DeltaCommit(delta(location)).apply(table, descriptions, run));
  }

  private IOSupplier<TableVersion> preparePlain(
      String location, StagedTable table, long run, Path discarded) throws IOException {
    TableVersion named = new TableVersion(table.format(), location, run);
    PlainVersion version = plain(named);
    Path view = table.files().folder().resolve("_view");
    TableFiles whole = gather(table);
    version.link(whole, view, table.format());
    return () -> {
      version.keep(whole);
      Path away = delta(location).exists() ? parkedDelta(location).path() : discarded;
      version.show(view, home(location), away);
      return named;
    };
  }

  /**
   * Between Delta and plain files a table's folder changes places, which a crash could cut short in
   * a store.
   */
  private void requireSameKindInStore(String location, TableFormat format) throws IOException {
    if (!FileIO.of(lake.root()).has(Capability.ATOMIC_RENAME)
        && (format == TableFormat.DELTA
            ? PlainVersion.isView(home(location))
            : delta(location).exists())) {
      throw LakehouseException.failed(
          "In an object store "
              + location
              + " cannot change between delta and another format. Give the table a new name, or keep its format.");
    }
  }

  /** Keeps a staged table readable by its version, without showing it to other engines. */
  TableVersion keepAside(String location, StagedTable table, long run) throws IOException {
    TableVersion version = new TableVersion(TableFormat.PARQUET, location, run);
    plain(version).keep(gather(table));
    return version;
  }

  /** Links the kept files into the staging folder, for a version that has a folder of its own. */
  private static TableFiles gather(StagedTable table) throws IOException {
    List<DataFile> files = new ArrayList<>();
    for (DataFile file : table.kept().files()) {
      checkArgument(file.deleted() == null, "plain files cannot hide deleted rows");
      Folders.link(
          table.kept().folder().resolve(file.path()), table.files().folder().resolve(file.name()));
      files.add(file.at(file.name()));
    }
    files.addAll(table.files().files());
    return table.files().with(files);
  }

  Path home(String location) {
    return lake.root().resolve(location);
  }

  private DeltaFolder delta(String location) {
    return new DeltaFolder(home(location), lake.backup(location));
  }

  DeltaFolder deltaOrParked(String location) {
    return delta(location).exists() || !parkedDelta(location).exists()
        ? delta(location)
        : parkedDelta(location);
  }

  /** Where a Delta table and its history wait while the table's format is another. */
  private DeltaFolder parkedDelta(String location) {
    return new DeltaFolder(lake.versions(location).resolve("delta"), lake.backup(location));
  }

  PlainVersion plain(TableVersion version) {
    return new PlainVersion(
        lake.versions(version.location()).resolve(Long.toString(version.number())));
  }
}
