package dev.lakehouse.core.internal.store;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.LakehouseException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.fs.CommonPathCapabilities;
import org.apache.hadoop.fs.FSDataOutputStreamBuilder;
import org.apache.hadoop.fs.LocatedFileStatus;
import org.apache.hadoop.fs.RemoteIterator;

/**
 * What a lake needs of a store, from the little that stores promise.
 *
 * <p>On S3 an object appears whole when its stream closes, and a rename is a copy and a delete. On
 * Azure an object is there, empty, from its creation, so it is written under another name and then
 * renamed. Neither connector renames onto a file that exists.
 */
public final class StoreFiles {
  /** As text, because Hadoop before 3.4.2 has no such constant. */
  private static final String IF_ABSENT = "fs.option.create.conditional.overwrite";

  private StoreFiles() {}

  /** Deletes a file, or a folder and its content, if it exists. It can stop half-way. */
  public static void delete(Path path) throws IOException {
    Store.of(path).write(path, (files, at) -> files.delete(at, true));
  }

  /**
   * Moves a file or folder within its store. A file arrives whole or not at all; a folder can stop
   * half-way. What is at the target is deleted first.
   */
  public static void move(Path from, Path to) throws IOException {
    if (Files.exists(to)) {
      // The source must be there before the target goes.
      Files.size(from);
      delete(to);
    }
    rename(from, to);
  }

  /** The sizes of all files below a folder, by their paths without scheme and bucket. */
  public static Map<String, Long> sizesBelow(Path folder) throws IOException {
    try {
      return Store.of(folder)
          .read(
              folder,
              (files, at) -> {
                Map<String, Long> found = new HashMap<>();
                RemoteIterator<LocatedFileStatus> all = files.listFiles(at, true);
                while (all.hasNext()) {
                  LocatedFileStatus file = all.next();
                  found.put(file.getPath().toUri().getPath(), file.getLen());
                }
                return found;
              });
    } catch (NoSuchFileException missing) {
      return Map.of();
    }
  }

  /** Writes a new file, whole or not at all, and throws if there is one with other content. */
  public static void create(Path file, byte[] content) throws IOException {
    try {
      if (appearsWhole(file)) {
        putIfAbsent(file, content);
      } else {
        rename(Files.write(beside(file, "part"), content), file);
      }
    } catch (IOException | LakehouseException e) {
      if (!Files.exists(file)) {
        throw e;
      }
      // A request whose answer was lost is sent again, and then finds its own work.
      if (!Arrays.equals(Files.readAllBytes(file), content)) {
        throw new FileAlreadyExistsException(file.toString());
      }
    }
  }

  /**
   * Replaces a file so that {@link #read} gives the old content or the new, wherever the writer
   * stops. Where that takes two renames, the old content waits under another name in between.
   */
  public static void replace(Path file, byte[] content) throws IOException {
    if (appearsWhole(file)) {
      Files.write(file, content);
      return;
    }
    Path partial = Files.write(beside(file, "part"), content);
    if (Files.exists(file)) {
      move(file, beside(file, "old"));
    }
    rename(partial, file);
    delete(beside(file, "old"));
  }

  /** What was last written with {@link #replace}, also in a lake that was copied to a disk. */
  public static byte[] read(Path file) throws IOException {
    try {
      return Files.readAllBytes(file);
    } catch (NoSuchFileException betweenRenames) {
      try {
        return Files.readAllBytes(beside(file, "old"));
      } catch (NoSuchFileException afterBoth) {
        return Files.readAllBytes(file);
      }
    }
  }

  /** Whether {@link #read} would find a file. */
  public static boolean exists(Path file) {
    // The same three looks as in read: a writer can end both renames between two of them.
    return Files.exists(file) || Files.exists(beside(file, "old")) || Files.exists(file);
  }

  private static boolean appearsWhole(Path file) throws IOException {
    return Store.of(file)
        .read(
            file,
            (files, at) -> files.hasPathCapability(at, CommonPathCapabilities.ABORTABLE_STREAM));
  }

  private static void putIfAbsent(Path file, byte[] content) throws IOException {
    Store.of(file)
        .write(
            file,
            (files, at) -> {
              FSDataOutputStreamBuilder<?, ?> builder = files.createFile(at).recursive();
              // A server that ignores the condition would overwrite without a word.
              if (files.exists(at)) {
                throw new org.apache.hadoop.fs.FileAlreadyExistsException();
              }
              if (files.hasPathCapability(at, IF_ABSENT)) {
                builder.must(IF_ABSENT, true);
              }
              try (OutputStream out = builder.build()) {
                out.write(content);
              }
              return true;
            });
  }

  private static void rename(Path from, Path to) throws IOException {
    Lease.requireHeld(to);
    org.apache.hadoop.fs.Path target = Addresses.forHadoop(to);
    boolean done =
        Store.of(from)
            .write(
                from,
                (files, at) ->
                    files.rename(at, target)
                        || (files.mkdirs(requireNonNull(target.getParent()))
                            && files.rename(at, target)));
    if (!done) {
      throw Files.exists(from)
          ? new IOException("the store did not rename " + from + " to " + to)
          : new NoSuchFileException(from.toString());
    }
  }

  private static Path beside(Path file, String suffix) {
    return file.resolveSibling("." + file.getFileName() + "." + suffix);
  }
}
