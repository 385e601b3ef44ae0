package dev.lakehouse.gold.internal.window;

import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.spark.Tasks;
import java.io.Serializable;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.unsafe.types.UTF8String;

/** A pass over a batch's event times, before any of its rows is counted. */
final class TimeSurvey implements Serializable {
  private static final long serialVersionUID = 1L;

  // The columns that a task is given.
  private static final int FILE_AT = 0;
  private static final int TIME_AT = 1;

  private final Map<String, Timeline> byFile = new HashMap<>();
  private long late;
  private long impossible;

  private TimeSurvey() {}

  /** {@code watermark} is the one that the batch arrives under. */
  static TimeSurvey of(Dataset<Row> rows, Column time, Clock clock, long watermark) {
    long latest = clock.latest();
    long resolution = clock.resolution();
    TimeSurvey total = new TimeSurvey();
    for (TimeSurvey part :
        Tasks.run(
            rows.select(functions.col(RecordColumns.FILE), time),
            "event times",
            task -> scan(task, watermark, latest, resolution))) {
      part.byFile.forEach(
          (file, times) ->
              total.byFile.computeIfAbsent(file, any -> new Timeline(resolution)).addAll(times));
      total.late += part.late;
      total.impossible += part.impossible;
    }
    return total;
  }

  Collection<Timeline> files() {
    return byFile.values();
  }

  long lateRows() {
    return late;
  }

  /** Whether a row has no time, or one that the wall clock rules out. */
  boolean hasImpossibleTimes() {
    return impossible > 0;
  }

  private static TimeSurvey scan(
      Iterator<InternalRow> rows, long watermark, long latest, long resolution) {
    TimeSurvey survey = new TimeSurvey();
    UTF8String file = null;
    Timeline timeline = null;
    while (rows.hasNext()) {
      InternalRow row = rows.next();
      long time = row.isNullAt(TIME_AT) ? Long.MAX_VALUE : row.getLong(TIME_AT);
      if (time > latest || time < Clock.EARLIEST) {
        survey.impossible++;
        continue;
      }
      if (timeline == null || !row.getUTF8String(FILE_AT).equals(file)) {
        file = row.getUTF8String(FILE_AT).copy();
        timeline = survey.byFile.computeIfAbsent(file.toString(), any -> new Timeline(resolution));
      }
      timeline.add(time);
      survey.late += time < watermark ? 1 : 0;
    }
    return survey;
  }
}
