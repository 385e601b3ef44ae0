package dev.lakehouse.core.internal.store;

import static java.util.Objects.requireNonNull;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Sizes;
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
import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import org.apache.commons.io.function.IOConsumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.LocalInputFile;

/** A disk or a mounted folder. */
enum LocalFileIO implements FileIO {
  INSTANCE;

  @Override
  public boolean has(Capability capability) {
    return true;
  }

  @Override
  public int concurrency() {
    return 1;
  }

  /** A disk that has failed once will fail again, and may have taken the commit. */
  @Override
  public int retries() {
    return 0;
  }

  /** The change time catches a rewrite that kept the size and restored the modification time. */
  @Override
  public Version version(Path file) throws IOException {
    boolean unix = file.getFileSystem().supportedFileAttributeViews().contains("unix");
    Map<String, Object> facts =
        Files.readAttributes(
            file, unix ? "unix:size,lastModifiedTime,ctime" : "size,lastModifiedTime");
    long size = (Long) requireNonNull(facts.get("size"));
    FileTime modified = (FileTime) requireNonNull(facts.get("lastModifiedTime"));
    return new Version(
        size, modified.toInstant(), size + " " + modified + " " + facts.getOrDefault("ctime", ""));
  }

  @Override
  public Sizes sizesBelow(Path folder) {
    return file -> {
      try {
        return OptionalLong.of(Files.size(file));
      } catch (IOException missing) {
        return OptionalLong.empty();
      }
    };
  }

  @Override
  public void requireShared(Path path) {
    if (!Files.exists(path)) {
      throw LakehouseException.failed(
          path
              + " is gone, or Spark's executors cannot see it. On a cluster, keep the input and the lake in an object store, or on a disk that every machine has mounted at the same path.");
    }
  }

  /** The lock of a disk cannot run out, so no other writer can have made the file. */
  @Override
  public void create(Path file, byte[] content) throws IOException {
    replace(file, out -> out.write(content));
  }

  @Override
  public void replace(Path file, IOConsumer<OutputStream> content) throws IOException {
    Path folder = requireNonNull(file.toAbsolutePath().getParent());
    createFolder(folder);
    Path partial = folder.resolve("." + file.getFileName() + ".part");
    try {
      try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(partial), 1 << 16)) {
        content.accept(out);
      }
      sync(partial);
      rename(partial, file);
      sync(folder);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  @Override
  public void createFolder(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      Path parent = requireNonNull(folder.toAbsolutePath().getParent());
      createFolder(parent);
      Files.createDirectories(folder);
      sync(parent);
    }
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
  }

  @Override
  public void take(Path from, Path to) throws IOException {
    try (OutputStream out = Files.newOutputStream(to)) {
      Files.copy(from, out);
    }
  }

  @Override
  public void link(Path existing, Path link) throws IOException {
    Files.createDirectories(requireNonNull(link.getParent()));
    try {
      Files.createLink(link, existing);
    } catch (UnsupportedOperationException | FileSystemException noHardLinks) {
      Files.copy(existing, link);
    }
  }

  @Override
  public void sync(Path path) throws IOException {
    boolean isFolder = Files.isDirectory(path);
    try (FileChannel channel =
        FileChannel.open(path, isFolder ? StandardOpenOption.READ : StandardOpenOption.WRITE)) {
      channel.force(true);
    } catch (IOException e) {
      // Windows cannot open a folder, and some network file systems cannot sync one.
      boolean isUnsupported =
          e instanceof AccessDeniedException
              || String.valueOf(e.getMessage()).matches(".*(Invalid argument|not supported).*");
      if (!(isFolder && isUnsupported)) {
        throw e;
      }
    }
  }

  @Override
  public boolean protect(Path file) {
    return file.toFile().setReadOnly();
  }

  @Override
  public void delete(Path path) throws IOException {
    if (Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      MoreFiles.deleteRecursively(path, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }

  @Override
  public Lock lock(Path root, Path folder, BooleanSupplier isLake) throws IOException {
    return new DiskLock(root, folder, isLake);
  }

  @Override
  public Map<String, String> sparkOptions() {
    return LocalDisk.OPTIONS;
  }

  @Override
  public Configuration hadoopSettings(Path path) {
    return LocalDisk.Durable.SETTINGS;
  }

  @Override
  public FileSystem hadoop(Path path) throws IOException {
    return LocalDisk.open();
  }

  @Override
  public InputFile parquet(Path file) {
    return new LocalInputFile(file);
  }
}
