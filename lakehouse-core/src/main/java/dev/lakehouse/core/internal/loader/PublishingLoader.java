package dev.lakehouse.core.internal.loader;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;
import dev.lakehouse.core.internal.database.Vendor;
import dev.lakehouse.core.internal.pipeline.DatabaseExport;
import dev.lakehouse.core.internal.pipeline.Export;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.text.Sizes;
import dev.lakehouse.core.text.Words;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * Loads the keys that say how a table is stored: {@code format}, {@code layout} and {@code export}.
 */
final class PublishingLoader {

  private static final int MOST_FILES = 100_000;
  private static final long LEAST_SIZE = 16_000;
  private static final long MOST_ROW_GROUP = 2_000_000_000;

  private final Function<Setting, Path> folders;
  private final Set<Path> exported = new HashSet<>();
  private final Set<List<Object>> exportedTables = new HashSet<>();

  /** {@code folders} says where the path of a key starts. */
  PublishingLoader(Function<Setting, Path> folders) {
    this.folders = folders;
  }

  /** {@code isKeyed} says whether it is a silver table with a key. */
  Storage storage(Section table, boolean isKeyed) {
    TableFormat format = table.get("format").choice(TableFormat.class).orElse(TableFormat.DELTA);
    Section layout = table.part("layout");
    Section export = table.part("export");
    Optional<DatabaseExport> database = UpstreamLoader.export(export.get("jdbc"), table);
    if (database.isPresent()
        && !exportedTables.add(List.of(database.get().database().url(), database.get().table()))) {
      export.refuse("jdbc", "names the same table as another export. Change one of them.");
    }
    Vendor vendor = database.map(target -> target.database().vendor()).orElse(null);
    if (vendor == Vendor.SQLITE) {
      export.refuse(
          "jdbc",
          "names SQLite, whose tables cannot record the lake that they belong to. Export to PostgreSQL or MariaDB, or to a CSV file for SQLite's .import.");
    } else if (vendor == Vendor.OTHER) {
      export.refuse(
          "jdbc",
          "names a kind of database whose triggers lakehouse cannot list, so the export could change other tables. Export to PostgreSQL, MariaDB, MySQL, SQL Server, Oracle or H2, or to a file.");
    }
    Storage storage =
        new Storage(format, layout(layout), exports(export), database, ImmutableSet.of());
    if (storage.layout().deletionVectors() && !(isKeyed && format == TableFormat.DELTA)) {
      layout.refuse(
          "deletion_vectors",
          isKeyed
              ? "needs format: delta, since plain files cannot mark a row as deleted. Remove one of the two."
              : "is only for a silver table with a \"key\", whose rows are replaced one by one. Remove it.");
    }
    return storage;
  }

  private static TableLayout layout(Section section) {
    TableLayout layout =
        new TableLayout(
            section.get("partition_by").texts(),
            section.get("sort_by").texts(),
            section.get("cluster_by").texts(),
            section.get("files").count(MOST_FILES),
            size(section.get("file_size")),
            size(section.get("row_group_size")),
            section
                .get("compression")
                .choice(TableLayout.Compression.class)
                .orElse(TableLayout.Compression.SNAPPY),
            section.get("deletion_vectors").flag(false));
    section.refuseBeside(
        "cluster_by",
        "sort_by",
        "stands beside \"sort_by\", and rows can have only one order. Remove one.");
    if (layout.clusterBy().size() > TableLayout.MOST_CLUSTER_COLUMNS) {
      section.refuse(
          "cluster_by",
          "has more than "
              + TableLayout.MOST_CLUSTER_COLUMNS
              + " columns, and each weakens the others. Keep those that queries filter on.");
    }
    if (layout.deletionVectors() && layout.rowGroupSize().isPresent()) {
      section.refuse(
          "row_group_size",
          "stands beside \"deletion_vectors\", which gives each file one row group. Use \"file_size\".");
    }
    section.refuseBeside(
        "files",
        "file_size",
        "stands beside \"file_size\", and one follows from the other. Remove one.");
    if (layout.rowGroupSize().orElse(0L)
        > Math.min(MOST_ROW_GROUP, layout.fileSize().orElse(Long.MAX_VALUE))) {
      section.refuse(
          "row_group_size",
          "is more than \"file_size\" or than "
              + Sizes.text(MOST_ROW_GROUP)
              + ". Make it smaller.");
    }
    return layout;
  }

  private static Optional<Long> size(Setting setting) {
    Optional<Long> bytes = setting.size();
    String advice = ". Give at least " + Sizes.text(LEAST_SIZE) + ", with a unit as in 64MB.";
    bytes
        .filter(size -> size < LEAST_SIZE)
        .ifPresent(size -> setting.refuse("is only " + Words.bytes(size) + advice));
    return bytes;
  }

  private ImmutableList<Export> exports(Section section) {
    ImmutableList.Builder<Export> exports = ImmutableList.builder();
    for (Export.Format format : Export.Format.values()) {
      Setting setting = section.get(format.key());
      Path folder = folders.apply(setting);
      Optional<Path> file =
          setting.text().flatMap(text -> UserPaths.resolve(folder, text, setting::report));
      if (file.isEmpty()) {
        continue;
      }
      if (setting.text().orElseThrow().endsWith("/") || folder.startsWith(file.get())) {
        setting.refuse("names a folder. Name the file, as in out/table." + format.key() + ".");
      } else if (exported.add(file.get())) {
        exports.add(new Export(format, file.get()));
      } else {
        setting.refuse("names the same file as another export. Change one of them.");
      }
    }
    return exports.build();
  }
}
