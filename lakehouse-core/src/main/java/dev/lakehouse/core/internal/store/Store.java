package dev.lakehouse.core.internal.store;

import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.WatchService;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.nio.file.spi.FileSystemProvider;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One bucket or container, as the file system of its paths. */
public final class Store extends FileSystem {

  private static final FileSystemProvider PROVIDER = new StoreProvider();

  private final String address;
  private final HadoopFileIO io;

  Store(String address, HadoopFileIO io) {
    this.address = address;
    this.io = io;
  }

  HadoopFileIO io() {
    return io;
  }

  /** Paths are equal by their addresses, whichever settings they connect with. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Store store && store.address.equals(address);
  }

  @Override
  public int hashCode() {
    return address.hashCode();
  }

  @Override
  public FileSystemProvider provider() {
    return PROVIDER;
  }

  @Override
  public Path getPath(String first, String... more) {
    return StorePath.of(this, more.length == 0 ? first : first + "/" + String.join("/", more));
  }

  @Override
  public PathMatcher getPathMatcher(String pattern) {
    PathMatcher asOnDisk = FileSystems.getDefault().getPathMatcher(pattern);
    return path -> asOnDisk.matches(Path.of(path.toString()));
  }

  @Override
  public String getSeparator() {
    return "/";
  }

  @Override
  public Iterable<Path> getRootDirectories() {
    return List.of(getPath("/"));
  }

  @Override
  public Iterable<FileStore> getFileStores() {
    return List.of();
  }

  @Override
  public Set<String> supportedFileAttributeViews() {
    return Set.of("basic");
  }

  @Override
  public boolean isOpen() {
    return true;
  }

  @Override
  public boolean isReadOnly() {
    return false;
  }

  @Override
  public void close() {
    throw new UnsupportedOperationException();
  }

  @Override
  public UserPrincipalLookupService getUserPrincipalLookupService() {
    throw new UnsupportedOperationException();
  }

  @Override
  public WatchService newWatchService() {
    throw new UnsupportedOperationException();
  }

  @Override
  public String toString() {
    return address;
  }
}
