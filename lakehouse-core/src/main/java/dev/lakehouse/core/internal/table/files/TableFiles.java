package dev.lakehouse.core.internal.table.files;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import java.net.URI;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;

/**
 * The files that make up a table, staged or committed.
 *
 * @param schemaJson in the form that Spark and Delta share; it includes the partition columns,
 *     which the files leave out
 */
public record TableFiles(
    Path folder, String schemaJson, List<String> partitionBy, List<DataFile> files) {

  public StructType schema() {
    return (StructType) DataType.fromJson(schemaJson);
  }

  public long rows() {
    return files.stream().mapToLong(DataFile::rows).sum();
  }

  /**
   * The files that are missing or have another size. A store is asked for one listing, not for each
   * file.
   */
  public List<Damage> damage() {
    FileIO.Sizes sizes = FileIO.of(folder).sizesBelow(folder);
    List<Damage> found = new ArrayList<>();
    for (DataFile file : files) {
      if (sizes.of(pathOf(file)).orElse(-1) != file.bytes()) {
        Damage.ofSize(pathOf(file), file.bytes())
            .map(each -> each.at(file.path()))
            .ifPresent(found::add);
      }
      if (file.deleted() instanceof DeletionVector vector) {
        vector.damage().filter(damage -> !found.contains(damage)).ifPresent(found::add);
      }
    }
    return found;
  }

  /**
   * Throws if a file on a disk has another size than it was written with. It might still be read,
   * as other rows.
   */
  public void requireSize(DataFile file) {
    if (FileIO.of(folder).has(Capability.CHEAP_LOOKUPS)) {
      Optional<Damage> damage =
          Damage.ofSize(pathOf(file), file.bytes()).map(each -> each.at(file.path()));
      if (damage.isPresent()) {
        throw damage.get().isMissing() ? gone(damage.get()) : damage.get().stop();
      }
    }
  }

  public Path pathOf(DataFile file) {
    try {
      return folder.getFileSystem().getPath(locate(file).toUri().getPath());
    } catch (InvalidPathException e) {
      throw LakehouseException.failed(
          "A file of the table at "
              + folder
              + " has a name outside ASCII, which needs a UTF-8 locale such as LC_ALL=C.UTF-8.",
          e);
    }
  }

  /**
   * Returns these files, to be read for other columns. A file may hold more columns than its table
   * shows.
   */
  public TableFiles as(StructType columns) {
    return new TableFiles(folder, columns.json(), partitionBy, files);
  }

  public TableFiles with(List<DataFile> others) {
    return new TableFiles(folder, schemaJson, partitionBy, others);
  }

  public Set<String> names() {
    return files.stream().map(DataFile::name).collect(Collectors.toSet());
  }

  /** Only the files of these {@link DataFile#name names}. */
  public TableFiles only(Set<String> names) {
    return with(files.stream().filter(file -> names.contains(file.name())).toList());
  }

  /** All but the files of these {@link DataFile#name names}. */
  public TableFiles without(Set<String> names) {
    return with(files.stream().filter(file -> !names.contains(file.name())).toList());
  }

  /**
   * Returns these rows in the files that a later version has them in, as far as its {@link
   * StagedTable#merged} tells.
   */
  public TableFiles merging(Set<String> merged, TableFiles later) {
    return without(merged).plus(later.only(merged).located());
  }

  TableFiles plus(List<DataFile> more) {
    return with(Stream.concat(files.stream(), more.stream()).toList());
  }

  /** The files by their absolute paths, for a table in another folder. */
  List<DataFile> located() {
    return files.stream().map(file -> file.at(locate(file).toUri().getPath())).toList();
  }

  public long bytes() {
    return files.stream().mapToLong(DataFile::bytes).sum();
  }

  /** Resolves a file in the folder, even if another writer spelled it outside ASCII. */
  public org.apache.hadoop.fs.Path locate(DataFile file) {
    URI home = Addresses.forHadoop(folder).toUri();
    return new org.apache.hadoop.fs.Path(
        home.getScheme(),
        home.getAuthority(),
        file.path().startsWith("/") ? file.path() : home.getPath() + "/" + file.path());
  }

  /** The files of each partition. */
  public Collection<List<DataFile>> partitions() {
    return files.stream()
        .collect(
            Collectors.groupingBy(DataFile::partition, LinkedHashMap::new, Collectors.toList()))
        .values();
  }

  /** The error for a version whose files cannot all be found. */
  public static LakehouseException gone(Damage damage) {
    return damage.isBorrowed()
        ? damage.stop()
        : LakehouseException.failed(
            damage.sentence()
                + " The files of this version are gone: they were vacuumed or erased, or removed by hand, or the table has started a new log. Choose a later run. If this is the last one, the lake is damaged. "
                + Damage.REMEDY);
  }
}
