package dev.lakehouse.bronze.internal.landing;

import dev.lakehouse.bronze.internal.detect.Surveyor;
import dev.lakehouse.bronze.internal.format.Envelope;
import dev.lakehouse.bronze.internal.format.Survey;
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

/** Surveys a bronze copy again, after its source's read options have changed. */
record Resurvey(String source, ReadOptions options)
    implements Workers.Work<Resurvey.Copy, List<Survey>> {
  /** {@code recorded} has the envelopes whose encodings are to stay. */
  record Copy(String name, PortablePath place, long size, List<Envelope> recorded)
      implements Serializable {}

  @Override
  public List<Survey> apply(Copy copy, LongConsumer progress) throws IOException {
    Path place = copy.place().path();
    try {
      // A damaged copy could well be read, and its survey would then vouch for it.
      if (copy.size() != Files.size(place)) {
        throw LakehouseException.failed(
            BronzeFile.damaged(copy.name(), place.toString(), "its size has changed"));
      }
      return new Surveyor(options).keepingEncodings(copy.recorded()).survey(copy.name(), place);
    } catch (NoSuchFileException e) {
      throw LakehouseException.failed(
          BronzeFile.damaged(copy.name(), place.toString(), "it is missing"), e);
    } catch (UnreadableFile e) {
      throw LandingNotes.unreadable(source, copy.name(), e);
    }
  }
}
