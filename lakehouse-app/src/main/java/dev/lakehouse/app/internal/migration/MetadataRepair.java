package dev.lakehouse.app.internal.migration;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.base.Throwables;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.migration.OldStamps;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.FileStatistics;
import dev.lakehouse.core.internal.table.files.PartitionValues;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.ParquetFileRows;
import dev.lakehouse.core.internal.table.reading.Skipping;
import dev.lakehouse.core.internal.table.writing.Footers;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.apache.parquet.filter2.compat.FilterCompat;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * Brings the files that release 0.1.0 wrote to the form that other engines read rightly: their
 * statistics, the names of their folders, and a plain table's stamp. The files themselves stay as
 * they are.
 */
public final class MetadataRepair {
  private MetadataRepair() {}

  /**
   * The table with each file described anew, or empty if that would change nothing. It reads the
   * footers.
   */
  public static Optional<StagedTable> of(
      Lake lake, TableVersion version, TableFiles table, TableLayout layout, Path folder)
      throws IOException {
    StagedTable same = StagedTable.keeping(version.format(), table, folder);
    if (version.format() != TableFormat.DELTA) {
      return Optional.of(same)
          .filter(any -> OldStamps.isIn(lake.root().resolve(version.location())));
    }
    Footers footers =
        new Footers(
            new StructType(
                Arrays.stream(table.schema().fields())
                    .filter(field -> !table.partitionBy().contains(field.name()))
                    .toArray(StructField[]::new)),
            layout);
    List<DataFile> repaired = new ArrayList<>();
    // Release 0.1.0 marked no rows as deleted.
    for (DataFile file : Iterables.filter(table.files(), each -> each.deleted() == null)) {
      DataFile described = describe(footers, table.pathOf(file), file);
      if (!Objects.equals(described.statistics(), file.statistics())
          || !file.path().equals(PartitionValues.deltaFolder(table, file) + file.name())) {
        Folders.link(table.pathOf(file), folder.resolve(file.name()));
        repaired.add(described);
      }
    }
    Set<String> names = repaired.stream().map(DataFile::name).collect(toImmutableSet());
    return repaired.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new StagedTable(
                version.format(), same.files().with(repaired), table.without(names), names));
  }

  private static DataFile describe(Footers footers, Path path, DataFile file) throws IOException {
    try {
      return footers.describe(path, file.partition(), MetadataRepair::scanText);
    } catch (RuntimeException e) {
      Throwables.throwIfInstanceOf(e, LakehouseException.class);
      throw Damage.unreadable(path).stop(e);
    }
  }

  /** The footers of the first release have no bounds for a column with long text. */
  private static void scanText(Path path, List<String> column, FileStatistics statistics)
      throws IOException {
    Comparator<Object> order = ValueKind.TEXT::compare;
    Object min = null;
    Object max = null;
    long nulls = 0;
    try (Rows rows = new ParquetFileRows(path, column, FilterCompat.NOOP, new RoaringBitmap())) {
      for (List<@Nullable Object> row = rows.next(); row != null; row = rows.next()) {
        Object value = row.get(0);
        if (value == null) {
          nulls++;
          continue;
        }
        min = min == null || order.compare(value, min) < 0 ? value : min;
        max = max == null || order.compare(value, max) > 0 ? value : max;
        if (!Skipping.wasUtf8((String) value)) {
          statistics.unbounded();
        }
      }
    }
    statistics.nulls(column, nulls);
    if (min != null && max != null) {
      statistics.bounds(column, min, max);
    }
  }
}
