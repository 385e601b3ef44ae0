package dev.lakehouse.bronze.internal.detect;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.columnar.ColumnarRows;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import java.io.IOException;

/**
 * Detects the schema of Parquet, ORC or Avro. Every row is checked, so that a damaged file is
 * refused before it lands.
 */
final class ColumnarDetector {
  private ColumnarDetector() {}

  static FileSchema run(Pass pass, Dialect.Format format) throws IOException {
    try (ColumnarRows rows = ColumnarRows.open(pass.file, format)) {
      pass.checkColumns(rows.columns().size(), "it has", "column");
      TreeEvidence evidence = new TreeEvidence(pass);
      rows.passOverTypedColumns();
      while (rows.next()) {
        pass.addUnmarked();
        evidence.add(requireNonNull(rows.object()), rows.line());
      }
      return evidence.schema(Dialect.of(format), rows.columns()).withMarks(rows.marks());
    } catch (IOException | RuntimeException e) {
      throw UnreadableFile.damaged(
          format == Dialect.Format.ORC ? "ORC" : format == Dialect.Format.AVRO ? "Avro" : "Parquet",
          e);
    }
  }
}
