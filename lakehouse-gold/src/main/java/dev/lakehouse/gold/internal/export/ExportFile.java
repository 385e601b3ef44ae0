package dev.lakehouse.gold.internal.export;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.pipeline.Export;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import org.apache.spark.sql.SparkSession;

/**
 * A table's export, written beside its final path until the run is published.
 *
 * @param staging the lake's. Its lease guards the export too, wherever that lies
 */
public record ExportFile(Export export, Path staging) implements AutoCloseable {
  /**
   * Whether the file is the one that {@link #write} gave this stamp for. A rename on a disk keeps a
   * file's time. In a store it is a copy, so there any later time will do.
   */
  public static boolean bears(Path file, String stamp) {
    try {
      if (FileIO.of(file).has(Capability.ATOMIC_RENAME)) {
        return stampOf(file).equals(stamp);
      }
      BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
      return stamp.startsWith(found.size() + " ")
          && !found
              .lastModifiedTime()
              .toInstant()
              .isBefore(Instant.parse(stamp.substring(stamp.indexOf(' ') + 1)));
    } catch (IOException missing) {
      return false;
    }
  }

  /**
   * Writes the rows, and returns the stamp. A cluster's executors write to the staging folder
   * first.
   */
  public String write(SparkSession spark, Table table, TableFiles files) {
    FileIO.of(staging).requireLock(staging);
    ExportText text = new ExportText(spark, table, files, export.format());
    try {
      if (Files.isDirectory(export.path())) {
        throw new IOException("a folder is in the way");
      }
      Files.createDirectories(requireNonNull(partial().getParent()));
      if (spark.sparkContext().isLocal()) {
        text.writeTo(partial());
      } else {
        // A path on a disk may be one that only the driver has.
        FileIO.of(partial()).take(text.writeOnAnExecutor(staging), partial());
      }
      Folders.sync(partial());
      return stampOf(partial());
    } catch (IOException e) {
      throw unwritable(e);
    }
  }

  /**
   * Replaces the file at the export's path: on a disk in one step, in a store after deleting it.
   */
  public void publish() {
    FileIO.of(staging).requireLock(staging);
    try {
      Folders.move(partial(), export.path());
    } catch (IOException e) {
      throw unwritable(e);
    }
  }

  @Override
  public void close() throws IOException {
    if (Files.exists(partial())) {
      FileIO.of(staging).requireLock(staging);
      Files.delete(partial());
    }
  }

  private Path partial() {
    return export.path().resolveSibling("." + export.path().getFileName() + ".part");
  }

  /** The file's size and time, with a space between them. */
  private static String stampOf(Path file) throws IOException {
    return Files.size(file) + " " + Files.getLastModifiedTime(file);
  }

  private LakehouseException unwritable(IOException cause) {
    return LakehouseException.failed(
        "Cannot write the export "
            + export.path()
            + ": "
            + Words.cause(cause)
            + ". Check its folder's permissions and free space, or change \"export\".",
        cause);
  }
}
