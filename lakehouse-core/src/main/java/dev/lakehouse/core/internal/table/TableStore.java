package dev.lakehouse.core.internal.table;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.spark.Failures;
import dev.lakehouse.core.internal.store.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The committed tables of a lake, in any format. */
public final class TableStore {
  private final Lake lake;

  public TableStore(Lake lake) {
    this.lake = lake;
  }

  /** The step that makes a prepared version visible. */
  @FunctionalInterface
  public interface Commit {
    TableVersion complete() throws IOException;
  }

  /** A version's files, or an error if they are gone. */
  public TableFiles read(TableVersion version) {
    return find(version).orElseThrow(() -> gone(version));
  }

  /**
   * The files that a run recorded, or empty if they are gone. A table that was deleted uses its
   * numbers again.
   */
  public Optional<TableFiles> find(RunRecord.TableRecord table) {
    return Optional.ofNullable(table.version())
        .flatMap(this::find)
        .filter(files -> files.bytes() == table.bytes() && files.rows() == table.rows());
  }

  public TableFiles read(RunRecord.TableRecord table) {
    return find(table).orElseThrow(() -> gone(requireNonNull(table.version())));
  }

  private Optional<TableFiles> find(TableVersion version) {
    DeltaFolder delta =
        delta(version.location()).exists()
            ? delta(version.location())
            : parkedDelta(version.location());
    PlainVersion plain = plain(version.location(), version.number());
    try {
      Optional<TableFiles> files =
          switch (version.format()) {
            case DELTA ->
                delta.hasVersion(version.number())
                    ? Optional.of(delta.read(version.number()))
                    : Optional.empty();
            case PARQUET, ORC -> plain.exists() ? Optional.of(plain.read()) : Optional.empty();
          };
      return files.isPresent() && files.get().exist() ? files : Optional.empty();
    } catch (IOException e) {
      throw Failures.explain("Cannot read " + version.location(), e);
    }
  }

  private static LakehouseException gone(TableVersion version) {
    return LakehouseException.failed(
        "The files of version "
            + version.number()
            + " of "
            + version.location()
            + " are gone: they were vacuumed, or removed by hand. Choose a later run. If this is the last one, run --full-refresh rebuilds it from bronze.");
  }

  /** Whether other engines see this version. After a crash between two commits they may not. */
  public boolean isCurrent(TableVersion version) {
    return switch (version.format()) {
      case DELTA -> delta(version.location()).isAt(version.number());
      case PARQUET, ORC ->
          plain(version.location(), version.number()).isShownBy(home(version.location()));
    };
  }

  /**
   * Does all that the data could make fail, and changes nothing outside the staging folder. A run
   * prepares every table before it commits the first.
   */
  public Commit prepare(String location, StagedTable table, long run) throws IOException {
    requireSameKindInStore(location, table.format());
    Path discarded = Files.createDirectories(table.files().folder()).resolve("_replaced");
    return switch (table.format()) {
      case DELTA -> () -> commitDelta(location, table, discarded);
      case PARQUET, ORC -> preparePlain(location, table, run, discarded);
    };
  }

  /**
   * If the table has had another format since, its view makes way and its Delta history returns.
   */
  private TableVersion commitDelta(String location, StagedTable table, Path discarded)
      throws IOException {
    Path home = home(location);
    if (!delta(location).exists() && PlainVersion.isView(home)) {
      Folders.move(home, discarded);
    }
    if (!Files.exists(home) && parkedDelta(location).exists()) {
      Folders.move(parkedDelta(location).path(), home);
    }
    return new TableVersion(TableFormat.DELTA, location, delta(location).commit(table));
  }

  private Commit preparePlain(String location, StagedTable table, long run, Path discarded)
      throws IOException {
    PlainVersion version = plain(location, run);
    Path view = table.files().folder().resolve("_view");
    TableFiles whole = gather(table);
    version.link(whole, view, table.format());
    return () -> {
      version.keep(whole);
      Path away = delta(location).exists() ? parkedDelta(location).path() : discarded;
      version.show(view, home(location), away);
      return new TableVersion(table.format(), location, run);
    };
  }

  /**
   * Between Delta and plain files a table's folder changes places, which a crash could cut short in
   * a store.
   */
  private void requireSameKindInStore(String location, TableFormat format) {
    if (Store.holds(lake.root())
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
  public TableVersion keepAside(String location, StagedTable table, long run) throws IOException {
    plain(location, run).keep(gather(table));
    return new TableVersion(TableFormat.PARQUET, location, run);
  }

  /** Links the kept files into the staging folder, for a version that has a folder of its own. */
  private static TableFiles gather(StagedTable table) throws IOException {
    List<DataFile> files = new ArrayList<>();
    for (DataFile file : table.kept().files()) {
      Folders.link(
          table.kept().folder().resolve(file.path()), table.files().folder().resolve(file.name()));
      files.add(file.at(file.name()));
    }
    files.addAll(table.files().files());
    return table.files().with(files);
  }

  private Path home(String location) {
    return lake.root().resolve(location);
  }

  private DeltaFolder delta(String location) {
    return new DeltaFolder(home(location));
  }

  /** Where a Delta table and its history wait while the table's format is another. */
  private DeltaFolder parkedDelta(String location) {
    return new DeltaFolder(lake.versions(location).resolve("delta"));
  }

  private PlainVersion plain(String location, long run) {
    return new PlainVersion(lake.versions(location).resolve(Long.toString(run)));
  }
}
