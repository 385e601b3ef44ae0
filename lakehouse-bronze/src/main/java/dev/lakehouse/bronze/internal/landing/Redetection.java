package dev.lakehouse.bronze.internal.landing;

import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.store.PortablePath;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongConsumer;

/** Detects the schema of a bronze copy again, after its source's read options have changed. */
record Redetection(String source, ReadOptions options)
    implements Workers.Work<Redetection.Copy, List<FileSchema>> {
  /** {@code recorded} has the containers whose encodings are to stay. */
  record Copy(String name, PortablePath place, long size, List<Container> recorded)
      implements Serializable {}

  @Override
  public List<FileSchema> apply(Copy copy, LongConsumer progress) throws IOException {
    Path place = copy.place().path();
    try {
      // A damaged copy could well be read, and its schema would then vouch for it.
      if (copy.size() != Files.size(place)) {
        throw LakehouseException.failed(
            BronzeFile.damaged(copy.name(), place.toString(), "its size has changed"));
      }
      return new FormatDetector(options)
          .keepingEncodings(copy.recorded())
          .detect(copy.name(), place);
    } catch (NoSuchFileException e) {
      throw LakehouseException.failed(
          BronzeFile.damaged(copy.name(), place.toString(), "it is missing"), e);
    } catch (UnreadableFile e) {
      throw LandingNotes.unreadable(source, copy.name(), e);
    }
  }
}
