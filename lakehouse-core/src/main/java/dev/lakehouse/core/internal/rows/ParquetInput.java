package dev.lakehouse.core.internal.rows;

import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.Store;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.LocalInputFile;

/** A path as Parquet's readers take it. */
public final class ParquetInput {
  private ParquetInput() {}

  public static InputFile of(Path file) throws IOException {
    return Store.holds(file)
        ? HadoopInputFile.fromPath(Addresses.forHadoop(file), Store.of(file).hadoop(file).getConf())
        : new LocalInputFile(file);
  }
}
