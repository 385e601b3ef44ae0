package dev.lakehouse.bronze.internal.landing;

import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.store.PortablePath;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;

/**
 * Detects the schemas of a bronze copy again, after its source's read options have changed.
 *
 * @param recorded the containers whose encodings are to stay
 */
record Redetection(
    String source,
    ReadOptions options,
    String name,
    PortablePath place,
    long size,
    List<Container> recorded)
    implements Serializable {
  static Redetection of(SourceSpec source, LedgerEntry entry, Path place) {
    List<Container> recorded =
        entry.options().equals(source.options().signature())
            ? entry.schemas().stream().map(FileSchema::container).toList()
            : List.of();
    return new Redetection(
        source.name(),
        source.options(),
        entry.name(),
        new PortablePath(place),
        entry.size(),
        recorded);
  }

  List<FileSchema> schemas() throws IOException {
    Path copy = place.path();
    try {
      // A damaged copy could well be read, and its schema would then vouch for it.
      if (size != Files.size(copy)) {
        throw LakehouseException.failed(
            BronzeFile.damaged(name, copy.toString(), "its size has changed"));
      }
      return new FormatDetector(options).keepingEncodings(recorded).detect(name, copy);
    } catch (NoSuchFileException e) {
      throw LakehouseException.failed(
          BronzeFile.damaged(name, copy.toString(), "it is missing"), e);
    } catch (UnreadableFile e) {
      throw LandingNotes.cannotRead(source, name, e.getMessage(), e);
    }
  }
}
