package dev.lakehouse.core.internal.store;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import org.apache.commons.io.function.IOConsumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.parquet.io.InputFile;

/**
 * What a lake needs of a disk or a store, beyond the reading, listing and plain writing of {@link
 * java.nio.file.Files}. Every path carries its own, and with it the credentials of its pipeline.
 */
public interface FileIO {
  /** What a kind of storage can do, for code that has a second way without it. */
  enum Capability {
    /** A file or folder gets its new name in one step, and keeps its time. */
    ATOMIC_RENAME,

    SYMBOLIC_LINKS,
    /** Asking about one file, or deleting it, takes no request over a network. */
    CHEAP_LOOKUPS,
    /** Other programs and libraries, such as a browser, can open a file by its path alone. */
    PLAIN_PATHS
  }

  /** A file's state. The {@code stamp} changes whenever the content may have. */
  record Version(long size, Instant modified, String stamp) {}

  /** One writer's right to change a lake. */
  interface Lock extends Closeable {
    boolean isHeld();
  }

  /** Gives a file's size, or nothing if it cannot be found. */
  @FunctionalInterface
  interface Sizes {
    OptionalLong of(Path file);
  }

  static FileIO of(Path path) {
    return path.getFileSystem() instanceof Store store ? store.io() : LocalFileIO.INSTANCE;
  }

  /** Where the old content of a file waits, if {@link #replace} takes two renames. */
  static Path replaced(Path file) {
    return file.resolveSibling("." + file.getFileName() + ".old");
  }

  boolean has(Capability capability);

  /** How many requests are worth making at once. */
  int concurrency();

  /** How often a commit that has failed is worth sending again. */
  int retries();

  Version version(Path file) throws IOException;

  /** The sizes of the files below a folder, as they are at the first question or later. */
  Sizes sizesBelow(Path folder);

  /** Connects now, so that a store that cannot be used stops a run before its work. */
  default void requireUsable(Path path) {}

  /** Throws in a task whose machine does not have a path that the driver has. */
  default void requireShared(Path path) {}

  /** Writes a file that is written only once, whole or not at all. */
  void create(Path file, byte[] content) throws IOException;

  /** Writes a file so that a reader gets the old content or the new, wherever the writer stops. */
  void replace(Path file, IOConsumer<OutputStream> content) throws IOException;

  /** Makes a folder, and those above it, so that they survive a power cut. */
  void createFolder(Path folder) throws IOException;

  /** Renames a file or folder into a folder that exists. A file at the target is replaced. */
  void rename(Path from, Path to) throws IOException;

  /** Gives {@code to} the bytes of a file that is no longer needed, and that may lie anywhere. */
  void take(Path from, Path to) throws IOException;

  /** Gives a file a second name, or copies it where there are no hard links. */
  void link(Path existing, Path link) throws IOException;

  /** Returns once a file's bytes, or the names in a folder, would survive a power cut. */
  void sync(Path path) throws IOException;

  /** Makes a file read-only where files have permissions. Returns false if that failed. */
  boolean protect(Path file);

  /** Deletes a file, or a folder and its content, if it exists. Links are not followed. */
  void delete(Path path) throws IOException;

  /**
   * Takes the lock of the lake at {@code root}, and keeps it in {@code folder}, or throws if
   * another writer has it. {@code isLake} says at the end whether a lake has come to be there.
   */
  Lock lock(Path root, Path folder, BooleanSupplier isLake) throws IOException;

  /** Throws if the path is under a lock of this pipeline that has run out or was taken away. */
  default void requireLock(Path path) {}

  /** The options with which one of Spark's readers or streams reaches this storage. */
  Map<String, String> sparkOptions();

  /** The settings with which a library reaches {@code path} through Hadoop. */
  Configuration hadoopSettings(Path path);

  /** Connects, or throws why the store cannot be used. */
  FileSystem hadoop(Path path) throws IOException;

  InputFile parquet(Path file) throws IOException;
}
