package dev.lakehouse.core.internal.lake;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.store.Store;
import dev.lakehouse.core.internal.store.StoreFiles;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * File operations that the lake's safety rests on. {@link StoreFiles} says what they promise in an
 * object store.
 */
public final class Folders {
  /** Requests to a store spend their time waiting. */
  private static final int MOVES_AT_ONCE = 32;

  private Folders() {}

  /** Deletes a folder and its content, if it exists. Links are not followed. */
  public static void delete(Path folder) throws IOException {
    if (Store.holds(folder)) {
      StoreFiles.delete(folder);
    } else if (Files.exists(folder, LinkOption.NOFOLLOW_LINKS)) {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }

  /**
   * Renames, on a disk in one step, making the target's folder if need be. A file there is
   * replaced. The new name survives a power cut.
   */
  public static void move(Path from, Path to) throws IOException {
    moveAll(Map.of(from, to));
  }

  /** Moves each file to its target, in any order. */
  public static void moveAll(Map<Path, Path> targets) throws IOException {
    if (targets.values().stream().anyMatch(Store::holds)) {
      Workers.ofThreads(MOVES_AT_ONCE)
          .map(
              List.copyOf(targets.keySet()),
              (from, progress) -> {
                StoreFiles.move(from, requireNonNull(targets.get(from)));
                return true;
              },
              bytes -> {});
      return;
    }
    Set<Path> changed = new LinkedHashSet<>();
    for (Map.Entry<Path, Path> move : targets.entrySet()) {
      changed.add(create(requireNonNull(move.getValue().getParent())));
      Files.move(move.getKey(), move.getValue(), StandardCopyOption.ATOMIC_MOVE);
    }
    for (Path folder : changed) {
      syncFolder(folder);
    }
  }

  /** Makes a folder on a disk, and those above it, so that they survive a power cut. */
  public static Path create(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      Path parent = create(requireNonNull(folder.toAbsolutePath().getParent()));
      Files.createDirectories(folder);
      syncFolder(parent);
    }
    return folder;
  }

  /** Returns once the names in a folder are on the disk. */
  public static void syncFolder(Path folder) throws IOException {
    if (Store.holds(folder)) {
      return;
    }
    try (FileChannel channel = FileChannel.open(folder, StandardOpenOption.READ)) {
      channel.force(true);
    } catch (IOException e) {
      // Windows cannot open a folder, and some network file systems cannot sync one.
      if (!(e instanceof AccessDeniedException)
          && !String.valueOf(e.getMessage()).matches(".*(Invalid argument|not supported).*")) {
        throw e;
      }
    }
  }

  /** Returns once the file's bytes are on the disk. */
  public static void sync(Path file) throws IOException {
    if (Store.holds(file)) {
      // Closing its stream has waited for the store.
      return;
    }
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      channel.force(true);
    }
  }

  /** Writes a file on a disk so that a reader sees the old content or the new, never a part. */
  public static void replace(Path file, Content content) throws IOException {
    Path folder = create(requireNonNull(file.toAbsolutePath().getParent()));
    Path partial = folder.resolve("." + file.getFileName() + ".part");
    try {
      try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(partial), 1 << 16)) {
        content.writeTo(out);
      }
      sync(partial);
      Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
      syncFolder(folder);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  /** The same, on a disk or in a store. */
  public static void replace(Path file, byte[] bytes) throws IOException {
    if (Store.holds(file)) {
      StoreFiles.replace(file, bytes);
    } else {
      replace(file, out -> out.write(bytes));
    }
  }

  /** The bytes of a file that is being written. */
  @FunctionalInterface
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  /** What a folder holds, in the order of the names; nothing if there is no such folder. */
  public static List<Path> list(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.sorted().toList();
    }
  }

  /** Gives a file a second name, or copies it where there are no hard links. */
  public static void link(Path existing, Path link) throws IOException {
    if (Store.holds(link)) {
      Files.copy(existing, link);
      return;
    }
    Files.createDirectories(requireNonNull(link.getParent()));
    try {
      Files.createLink(link, existing);
    } catch (UnsupportedOperationException | FileSystemException noHardLinks) {
      Files.copy(existing, link);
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
