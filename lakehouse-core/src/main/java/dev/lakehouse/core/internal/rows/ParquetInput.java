package dev.lakehouse.core.internal.rows;

import dev.lakehouse.core.internal.store.FileIO;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.parquet.io.InputFile;

/** A path as Parquet's readers take it. */
public final class ParquetInput {
  private ParquetInput() {}

  public static InputFile of(Path file) throws IOException {
    return FileIO.of(file).parquet(file);
  }
}
