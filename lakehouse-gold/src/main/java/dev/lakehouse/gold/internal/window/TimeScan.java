package dev.lakehouse.gold.internal.window;

import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.spark.Tasks;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * A pass over a batch's event times, before any of its rows is counted.
 *
 * @param impossible the rows that have no time, or one that the wall clock rules out
 */
record TimeScan(Map<String, EventTimes> byFile, long late, long impossible)
    implements Serializable {
  // The columns that a task is given.
  private static final int FILE_AT = 0;
  private static final int TIME_AT = 1;

  /** {@code watermark} is the one that the batch arrives under. */
  static TimeScan of(Dataset<Row> rows, Column time, Clock clock, long watermark) {
    long latest = clock.latest();
    long resolution = clock.resolution();
    Dataset<Row> times = rows.select(functions.col(RecordColumns.FILE), time);
    List<TimeScan> parts =
        Tasks.run(times, "event times", task -> scan(task, watermark, latest, resolution));
    Map<String, EventTimes> byFile = new HashMap<>();
    for (TimeScan part : parts) {
      part.byFile.forEach(
          (file, its) ->
              byFile.computeIfAbsent(file, any -> new EventTimes(resolution)).addAll(its));
    }
    return new TimeScan(
        byFile,
        parts.stream().mapToLong(TimeScan::late).sum(),
        parts.stream().mapToLong(TimeScan::impossible).sum());
  }

  private static TimeScan scan(
      Iterator<InternalRow> rows, long watermark, long latest, long resolution) {
    Map<String, EventTimes> byFile = new HashMap<>();
    long late = 0;
    long impossible = 0;
    UTF8String file = null;
    EventTimes timeline = null;
    while (rows.hasNext()) {
      InternalRow row = rows.next();
      long time = row.isNullAt(TIME_AT) ? Long.MAX_VALUE : row.getLong(TIME_AT);
      if (time > latest || time < Clock.EARLIEST) {
        impossible++;
        continue;
      }
      if (timeline == null || !row.getUTF8String(FILE_AT).equals(file)) {
        file = row.getUTF8String(FILE_AT).copy();
        timeline = byFile.computeIfAbsent(file.toString(), any -> new EventTimes(resolution));
      }
      timeline.add(time);
      late += time < watermark ? 1 : 0;
    }
    return new TimeScan(byFile, late, impossible);
  }
}
