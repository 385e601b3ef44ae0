package dev.lakehouse.bronze.internal;

import dev.lakehouse.bronze.internal.detect.Surveyor;
import dev.lakehouse.bronze.internal.scan.Survey;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.spark.Crew;
import dev.lakehouse.core.internal.store.Addresses;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.function.LongConsumer;

/** Surveys a bronze copy again, after its source's read options have changed. */
record Resurvey(String source, ReadOptions options)
    implements Crew.Work<Resurvey.Copy, List<Survey>> {
  record Copy(String name, String place) implements Serializable {}

  @Override
  public List<Survey> apply(Copy copy, LongConsumer progress) throws IOException {
    try {
      return new Surveyor(options).survey(copy.name(), Addresses.path(copy.place()));
    } catch (UnreadableFile e) {
      throw LandingNotes.unreadable(source, copy.name(), e);
    }
  }
}
