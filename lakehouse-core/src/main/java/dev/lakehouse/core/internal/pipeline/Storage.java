package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;
import java.util.Optional;

/**
 * A table's format, layout and exports.
 *
 * @param omitted the columns that its rows have until they are written
 */
public record Storage(
    TableFormat format,
    TableLayout layout,
    ImmutableList<Export> exports,
    Optional<DatabaseExport> databaseExport,
    ImmutableSet<String> omitted) {
  public static Storage plain(TableFormat format) {
    return new Storage(
        format, TableLayout.NONE, ImmutableList.of(), Optional.empty(), ImmutableSet.of());
  }

  public Storage with(TableLayout other) {
    return new Storage(format, other, exports, databaseExport, omitted);
  }

  public Storage omitting(ImmutableSet<String> columns) {
    return new Storage(format, layout, exports, databaseExport, columns);
  }

  /** For some of the table's rows. The number of files is that of the whole table. */
  public Storage forPart() {
    return with(layout.withFiles(Optional.empty(), layout.fileSize()));
  }
}
