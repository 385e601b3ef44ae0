package dev.lakehouse.app.internal.report;

import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.reading.Redaction;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import java.util.Optional;

/** A run whose tables the page reads. */
record ShownRun(LakeView lake, Redaction concealment) {
  static ShownRun of(PipelineSpec pipeline, RunRecord run) {
    LakeView lake = LakeView.of(pipeline, run);
    return new ShownRun(lake, new Redaction(pipeline, lake));
  }

  RunRecord record() {
    return lake.record();
  }

  Optional<TableRecord> table(String name) {
    return Optional.ofNullable(record().tables().get(name));
  }

  /** A path in the cause may hold a partition's value, so it is left to {@code show}. */
  String unreadable(String table) {
    return "The rows of "
        + table
        + " in run "
        + record().run()
        + " cannot be read. The command show says why.";
  }
}
