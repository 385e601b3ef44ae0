package dev.lakehouse.app.internal.describing;

import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.core.Rows;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sound records of one file, or its rejects, up to a limit. */
final class PeekRows implements Rows {
  private final Rows records;
  private final List<String> header;
  private final boolean rejects;
  private long left;

  PeekRows(BronzeFile file, boolean rejects, long limit) {
    this.rejects = rejects;
    header = file.columns();
    records = SourceScan.view(List.of(file)).rows();
    left = limit;
  }

  static long countRejected(BronzeFile file) throws IOException {
    long count = 0;
    try (Rows rows = new PeekRows(file, true, Long.MAX_VALUE)) {
      while (rows.next() != null) {
        count++;
      }
    }
    return count;
  }

  @Override
  public List<String> columns() {
    return rejects ? List.of("line", "reason") : header;
  }

  @Override
  public @Nullable List<@Nullable Object> next() throws IOException {
    // A view's columns end with file, line and problem.
    int line = header.size() + 1;
    int problem = line + 1;
    while (left > 0) {
      List<@Nullable Object> record = records.next();
      if (record == null) {
        return null;
      }
      boolean isRejected = record.get(problem) != null;
      if (isRejected == rejects) {
        left--;
        return rejects ? record.subList(line, problem + 1) : record.subList(0, header.size());
      }
    }
    return null;
  }

  @Override
  public void close() throws IOException {
    records.close();
  }
}
