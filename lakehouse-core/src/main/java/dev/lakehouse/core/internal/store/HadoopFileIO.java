package dev.lakehouse.core.internal.store;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import com.google.common.base.Suppliers;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Sizes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.apache.commons.io.function.IOConsumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonPathCapabilities;
import org.apache.hadoop.fs.FSDataOutputStreamBuilder;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.util.functional.RemoteIterators;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.io.InputFile;
import org.jspecify.annotations.Nullable;

/**
 * One bucket or container, through Hadoop's connector and with one pipeline's settings.
 *
 * <p>On S3 an object appears whole when its stream closes, and a rename is a copy and a delete. On
 * Azure an object is there, empty, from its creation, so it is written under another name and then
 * renamed. Neither connector renames onto a file that exists.
 *
 * <p>Only "no such file" and "already there" come back as {@link IOException}s. Every other failure
 * is a {@link LakehouseException}, because {@code Files.exists} and its kin would turn it into
 * "no", and a ledger that cannot be reached must never pass for a missing one.
 */
final class HadoopFileIO implements FileIO {
  /** As text, because Hadoop before 3.4.2 has no such constant. */
  private static final String IF_ABSENT = "fs.option.create.conditional.overwrite";

  /** A call to the connector. */
  @FunctionalInterface
  interface Request<T> {
    T send(FileSystem files, org.apache.hadoop.fs.Path at) throws IOException;
  }

  private final Stores stores;
  private final String scheme;
  private final Supplier<Configuration> settings;
  private final Set<Lease> leases = ConcurrentHashMap.newKeySet();
  private @Nullable FileSystem connected;

  HadoopFileIO(Stores stores, String scheme) {
    this.stores = stores;
    this.scheme = scheme;
    settings =
        Suppliers.memoize(
            () -> {
              Configuration all = new Configuration(stores.settings());
              sparkOptions().forEach(all::set);
              return all;
            });
  }

  static HadoopFileIO of(Path path) {
    return ((Store) path.getFileSystem()).io();
  }

  @Override
  public boolean has(Capability capability) {
    return false;
  }

  @Override
  public int concurrency() {
    return 32;
  }

  /** As many as Delta Kernel makes by default. */
  @Override
  public int retries() {
    return 200;
  }

  @Override
  public Version version(Path file) throws IOException {
    StoreAttributes object = Files.readAttributes(file, StoreAttributes.class);
    return new Version(
        object.size(),
        object.lastModifiedTime().toInstant(),
        object.size() + " " + object.lastModifiedTime() + " " + object.etag());
  }

  /** One listing answers for all files. */
  @Override
  public Sizes sizesBelow(Path folder) {
    Supplier<Map<String, Long>> listed = Suppliers.memoize(() -> listAll(folder));
    return file -> {
      Long size = listed.get().get(file.toUri().getPath());
      return size == null ? OptionalLong.empty() : OptionalLong.of(size);
    };
  }

  @Override
  public void requireUsable(Path path) {
    hadoop(path);
  }

  /** A lease can run out, so this throws if there is a file with other content. */
  @Override
  public void create(Path file, byte[] content) throws IOException {
    try {
      if (appearsWhole(file)) {
        putIfAbsent(file, content);
      } else {
        renameToFreeName(Files.write(partOf(file), content), file);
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

  @Override
  public void replace(Path file, IOConsumer<OutputStream> content) throws IOException {
    // Closing an object's stream would publish the part before a failure.
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    content.accept(bytes);
    if (appearsWhole(file)) {
      Files.write(file, bytes.toByteArray());
      return;
    }
    Path partial = Files.write(partOf(file), bytes.toByteArray());
    if (Files.exists(file)) {
      rename(file, FileIO.replaced(file));
    }
    renameToFreeName(partial, file);
    delete(FileIO.replaced(file));
  }

  /** A folder comes to be with its first file. */
  @Override
  public void createFolder(Path folder) {}

  /**
   * A file arrives whole or not at all; a folder can stop half-way. The target is deleted first.
   */
  @Override
  public void rename(Path from, Path to) throws IOException {
    if (Files.exists(to)) {
      // The source must be there before the target goes.
      Files.size(from);
      delete(to);
    }
    renameToFreeName(from, to);
  }

  @Override
  public void take(Path from, Path to) throws IOException {
    if (from.getFileSystem().equals(to.getFileSystem())) {
      rename(from, to);
    } else {
      LocalFileIO.INSTANCE.take(from, to);
    }
  }

  @Override
  public void link(Path existing, Path link) throws IOException {
    Files.copy(existing, link);
  }

  /** Closing an object's stream has waited for the store. */
  @Override
  public void sync(Path path) {}

  @Override
  public boolean protect(Path file) {
    return true;
  }

  @Override
  public void delete(Path path) throws IOException {
    write(path, (files, at) -> files.delete(at, true));
  }

  @Override
  public Lock lock(Path root, Path folder, BooleanSupplier isLake) throws IOException {
    return Lease.take(root, folder.resolve("locks"), Lease.TERM);
  }

  @Override
  public void requireLock(Path path) {
    leases.forEach(lease -> lease.requireHeldFor(path));
  }

  @Override
  public Map<String, String> sparkOptions() {
    return Connection.options(scheme, stores.settings());
  }

  @Override
  public Configuration hadoopSettings(Path path) {
    // A store that cannot be used is explained here, and not in a library's words.
    requireUsable(path);
    return settings.get();
  }

  @Override
  public synchronized FileSystem hadoop(Path path) {
    if (connected == null) {
      try {
        connected = ((Connection) FileSystem.get(path.toUri(), settings.get())).getRawFileSystem();
      } catch (IOException e) {
        throw Diagnosis.explain(path.toUri(), e);
      }
    }
    return connected;
  }

  @Override
  public InputFile parquet(Path file) throws IOException {
    return HadoopInputFile.fromPath(Addresses.forHadoop(file), hadoopSettings(file));
  }

  Stores stores() {
    return stores;
  }

  /** The leases that this pipeline has taken in the bucket, and not yet closed. */
  Set<Lease> leases() {
    return leases;
  }

  /** Sends a request that needs no lease: one that reads, or that changes a lease's own file. */
  <T> T send(Path path, Request<T> request) throws IOException {
    FileSystem files = hadoop(path);
    try {
      return request.send(files, Addresses.forHadoop(path));
    } catch (org.apache.hadoop.fs.FileAlreadyExistsException e) {
      throw new FileAlreadyExistsException(path.toString());
    } catch (IOException e) {
      if (Diagnosis.isMissingFile(e)) {
        throw new NoSuchFileException(path.toString());
      }
      throw Diagnosis.explain(path.toUri(), e);
    }
  }

  /** Sends a change, which a writer may make only while its lease lasts. */
  <T> T write(Path path, Request<T> request) throws IOException {
    requireLock(path);
    return send(path, request);
  }

  private Map<String, Long> listAll(Path folder) {
    try {
      return send(folder, (files, at) -> RemoteIterators.toList(files.listFiles(at, true))).stream()
          .collect(
              toMap(
                  file -> file.getPath().toUri().getPath(),
                  FileStatus::getLen,
                  (one, again) -> again));
    } catch (IOException missing) {
      return Map.of();
    }
  }

  private boolean appearsWhole(Path file) throws IOException {
    return send(
        file, (files, at) -> files.hasPathCapability(at, CommonPathCapabilities.ABORTABLE_STREAM));
  }

  private void putIfAbsent(Path file, byte[] content) throws IOException {
    write(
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

  private void renameToFreeName(Path from, Path to) throws IOException {
    requireLock(to);
    org.apache.hadoop.fs.Path target = Addresses.forHadoop(to);
    boolean done =
        write(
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

  private static Path partOf(Path file) {
    return file.resolveSibling("." + file.getFileName() + ".part");
  }
}
