package dev.lakehouse.core.internal.lake;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.store.FileIO;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOConsumer;

/** Operations on files and folders, wherever they lie. {@link FileIO} says what they promise. */
public final class Folders {
  private Folders() {}

  /** Deletes a folder and its content, if it exists. Links are not followed. */
  public static void delete(Path folder) throws IOException {
    FileIO.of(folder).delete(folder);
  }

  /**
   * Renames a file or folder, making the target's folder if need be. A file there is replaced. The
   * new name survives a power cut.
   */
  public static void move(Path from, Path to) throws IOException {
    moveAll(Map.of(from, to));
  }

  /** Moves each file to its target, in any order. All are on one disk or in one bucket. */
  public static void moveAll(Map<Path, Path> targets) throws IOException {
    if (targets.isEmpty()) {
      return;
    }
    FileIO io = FileIO.of(targets.values().iterator().next());
    Set<Path> folders = new LinkedHashSet<>();
    targets.values().forEach(target -> folders.add(requireNonNull(target.getParent())));
    for (Path folder : folders) {
      io.createFolder(folder);
    }
    Workers.ofThreads(io.concurrency())
        .map(
            List.copyOf(targets.entrySet()),
            (move, progress) -> {
              io.rename(move.getKey(), move.getValue());
              return true;
            },
            bytes -> {});
    for (Path folder : folders) {
      io.sync(folder);
    }
  }

  /** Returns once a file's bytes, or the names in a folder, would survive a power cut. */
  public static void sync(Path path) throws IOException {
    FileIO.of(path).sync(path);
  }

  /** Writes a file that is written only once, whole or not at all. */
  public static void create(Path file, byte[] bytes) throws IOException {
    FileIO.of(file).create(file, bytes);
  }

  /** Writes a file so that a reader sees the old content or the new, never a part. */
  public static void replace(Path file, IOConsumer<OutputStream> content) throws IOException {
    FileIO.of(file).replace(file, content);
  }

  public static void replace(Path file, byte[] bytes) throws IOException {
    replace(file, out -> out.write(bytes));
  }

  /** Gives a file a second name, or copies it where there are no hard links. */
  public static void link(Path existing, Path link) throws IOException {
    FileIO.of(link).link(existing, link);
  }

  /** What a folder holds, in the order of the names; nothing if there is no such folder. */
  public static List<Path> list(Path folder) throws IOException {
    return unsorted(folder).sorted().toList();
  }

  /** The names in a folder in any order, which is quicker; none if there is no such folder. */
  public static List<String> names(Path folder) throws IOException {
    return unsorted(folder).map(entry -> entry.getFileName().toString()).toList();
  }

  private static Stream<Path> unsorted(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return Stream.empty();
    }
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.toList().stream();
    }
  }

  /** The bytes in a file, or in all files below a folder. Hard links count once. */
  public static long size(Path folder) throws IOException {
    Map<Object, Long> sizes = new HashMap<>();
    try (Stream<Path> files =
        Files.find(folder, Integer.MAX_VALUE, (file, attributes) -> attributes.isRegularFile())) {
      for (Path file : (Iterable<Path>) files::iterator) {
        BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
        sizes.put(requireNonNullElse(attributes.fileKey(), file), attributes.size());
      }
    }
    return sizes.values().stream().mapToLong(Long::longValue).sum();
  }
}
