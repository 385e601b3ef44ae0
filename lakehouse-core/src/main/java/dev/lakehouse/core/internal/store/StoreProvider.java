package dev.lakehouse.core.internal.store;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.spi.FileSystemProvider;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.hadoop.fs.FileStatus;
import org.jspecify.annotations.Nullable;

/**
 * What {@link Files} can do in a store: list, read, write whole files, copy and delete. There is no
 * move, because callers would take it for atomic; see {@link FileIO}.
 */
final class StoreProvider extends FileSystemProvider {
  @Override
  public String getScheme() {
    return "lakehouse-store";
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    if (options.contains(StandardOpenOption.WRITE) || options.contains(StandardOpenOption.APPEND)) {
      throw new UnsupportedOperationException("An object is written as one stream");
    }
    return new StoreChannel(path);
  }

  @Override
  public OutputStream newOutputStream(Path path, OpenOption... options) throws IOException {
    if (List.of(options).contains(StandardOpenOption.APPEND)) {
      throw new UnsupportedOperationException("An object cannot be appended to");
    }
    boolean replaces = !List.of(options).contains(StandardOpenOption.CREATE_NEW);
    return HadoopFileIO.of(path).write(path, (files, at) -> files.create(at, replaces));
  }

  @Override
  public DirectoryStream<Path> newDirectoryStream(
      Path folder, DirectoryStream.Filter<? super Path> filter) throws IOException {
    List<Path> entries = new ArrayList<>();
    for (FileStatus status :
        HadoopFileIO.of(folder).send(folder, (files, at) -> files.listStatus(at))) {
      Path entry =
          ((StorePath) folder).child(status.getPath().getName(), StoreAttributes.of(status));
      if (filter.accept(entry)) {
        entries.add(entry);
      }
    }
    return new DirectoryStream<>() {
      @Override
      public Iterator<Path> iterator() {
        return entries.iterator();
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public void createDirectory(Path folder, FileAttribute<?>... attributes) throws IOException {
    HadoopFileIO.of(folder).write(folder, (files, at) -> files.mkdirs(at));
  }

  @Override
  public void delete(Path path) throws IOException {
    HadoopFileIO.of(path).write(path, (files, at) -> files.delete(at, false));
  }

  @Override
  public void copy(Path from, Path to, CopyOption... options) throws IOException {
    try (OutputStream out = newOutputStream(to)) {
      Files.copy(from, out);
    }
  }

  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    status(path);
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    StoreAttributes listed = ((StorePath) path).listed();
    return requireNonNull(type.cast(listed != null ? listed : StoreAttributes.of(status(path))));
  }

  @Override
  public boolean isSameFile(Path one, Path other) {
    return one.equals(other);
  }

  @Override
  public boolean isHidden(Path path) {
    return false;
  }

  @Override
  public <V extends FileAttributeView> @Nullable V getFileAttributeView(
      Path path, Class<V> type, LinkOption... options) {
    return null;
  }

  @Override
  public void move(Path from, Path to, CopyOption... options) {
    throw new UnsupportedOperationException();
  }

  @Override
  public Map<String, Object> readAttributes(Path path, String names, LinkOption... options) {
    throw new UnsupportedOperationException();
  }

  @Override
  public void setAttribute(Path path, String name, Object value, LinkOption... options) {
    throw new UnsupportedOperationException();
  }

  @Override
  public FileStore getFileStore(Path path) {
    throw new UnsupportedOperationException();
  }

  @Override
  public FileSystem newFileSystem(URI uri, Map<String, ?> settings) {
    throw new UnsupportedOperationException();
  }

  @Override
  public FileSystem getFileSystem(URI uri) {
    throw new UnsupportedOperationException();
  }

  @Override
  public Path getPath(URI uri) {
    throw new UnsupportedOperationException();
  }

  private static FileStatus status(Path path) throws IOException {
    return HadoopFileIO.of(path).send(path, (files, at) -> files.getFileStatus(at));
  }
}
