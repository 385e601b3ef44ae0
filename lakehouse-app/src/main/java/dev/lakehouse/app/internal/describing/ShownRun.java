package dev.lakehouse.app.internal.describing;

import dev.lakehouse.app.internal.checking.Redaction;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import java.io.IOException;
import org.apache.commons.io.function.IOSupplier;

/** A run whose tables are described, and which of their values are hidden. */
record ShownRun(RecordedRun summary, LakeView lake, Redaction redaction) {
  static ShownRun of(PipelineSpec pipeline, RunRecord run) {
    LakeView lake = LakeView.of(pipeline, run);
    return new ShownRun(History.of(run, Redaction.isStale(pipeline, run)), lake, lake.redaction());
  }

  /** A path in a failure's cause may hold a partition's value, so it is left to {@code show}. */
  <T> T read(String table, IOSupplier<T> reading) {
    try {
      return reading.get();
    } catch (IOException | LakehouseException e) {
      throw LakehouseException.failed(
          "The rows of %s in run %s cannot be read. The command show says why."
              .formatted(table, lake.run()));
    }
  }
}
