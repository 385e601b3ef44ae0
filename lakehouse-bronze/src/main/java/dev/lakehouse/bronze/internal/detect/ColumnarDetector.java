package dev.lakehouse.bronze.internal.detect;

import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.columnar.ColumnarRows;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * Detects the schema of Parquet, ORC or Avro. Every row is checked, so that a damaged file is
 * refused before it lands.
 */
final class ColumnarDetector {
  private ColumnarDetector() {}

  static FileSchema run(Path file, Dialect.Format format, ReadLimits limits) throws IOException {
    try (ColumnarRows rows =
        ColumnarRows.open(file, format, name -> true, new SplitOffset(0, 1), Long.MAX_VALUE)) {
      if (rows.columns().size() > limits.columns()) {
        throw UnreadableFile.pastLimit(
            "it has more than " + Words.count(limits.columns(), "column"), "columns");
      }
      TreeEvidence evidence = new TreeEvidence(limits.columns());
      rows.passOverTypedColumns();
      long records = 0;
      while (rows.next()) {
        records++;
        evidence.add(rows.object(), rows.line());
      }
      return new FileSchema(
          Container.PLAIN,
          Dialect.of(format, /* indent= */ 0),
          limits,
          rows.columns(),
          evidence.nestedPaths(),
          records,
          rows.marks(),
          evidence.verdicts(),
          List.of());
    } catch (IOException | RuntimeException e) {
      throw UnreadableFile.damaged(
          format == Dialect.Format.ORC ? "ORC" : format == Dialect.Format.AVRO ? "Avro" : "Parquet",
          e);
    }
  }
}
