package dev.lakehouse.bronze.internal.connect;

import com.google.common.base.Throwables;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead.Kind;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.database.Unreachable;
import dev.lakehouse.core.internal.pipeline.Upstream;
import dev.lakehouse.core.internal.table.committing.ForeignTable;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** Reads the present version of a Delta table, unless that is the one that was read last. */
record DeltaExtractor(Upstream.Delta delta) implements Extractor {
  @Override
  public Extraction read(Earlier earlier, Path folder) throws IOException {
    if (!Files.isDirectory(delta.folder().resolve("_delta_log"))) {
      throw new Unreachable(
          "there is no Delta table at "
              + delta.folder()
              + ". Name the folder that holds _delta_log, or first run what writes it.");
    }
    try {
      ForeignTable table = new ForeignTable(delta.folder());
      Position last = earlier.position().orElse(null);
      return last != null
              && idOf(table).equals(last.id())
              && Objects.equals(last.version(), table.version())
          ? new Extraction(List.of(), last, List.of())
          : read(table, earlier, folder);
    } catch (LakehouseException e) {
      throw e;
    } catch (RuntimeException e) {
      // Kernel and Parquet have many unchecked exceptions for a table that they cannot read.
      throw new Failure(
          "the Delta table at "
              + delta.folder()
              + " gives this error: "
              + Words.printable(
                  Words.clip(String.valueOf(Throwables.getRootCause(e).getMessage()), 400)));
    }
  }

  /**
   * The id differs from that of release 0.2.0, so that a version with misread old dates is read
   * again.
   */
  private static String idOf(ForeignTable table) {
    return table.id() + "/2";
  }

  private Extraction read(ForeignTable table, Earlier earlier, Path folder) throws IOException {
    List<ExtractHead.Column> columns = new ArrayList<>();
    for (String name : table.columns()) {
      Kind kind = table.isNested(name) ? Kind.JSON : table.isText(name) ? Kind.TEXT : Kind.TYPED;
      columns.add(new ExtractHead.Column(name, kind));
    }
    try (ExtractWriter writer = new ExtractWriter(folder, ExtractHead.ofRows(columns))) {
      table.read(writer::addToContent);
      Position position = Position.of(Position.subjectOf(delta));
      return writer.finishWhole(position.withId(idOf(table)).withVersion(table.version()), earlier);
    }
  }
}
