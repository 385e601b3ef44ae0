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
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** One bucket or container, as the file system of its paths. It connects on first use. */
public final class Store extends FileSystem {
  private static final Map<String, Store> KNOWN = new ConcurrentHashMap<>();
  private static final FileSystemProvider PROVIDER = new StoreProvider();

  private final String address;
  private final Connection connection;

  private Store(Connector connector, String address) {
    this.address = address;
    connection = new Connection(connector, address);
  }

  static Store at(Connector connector, String address) {
    return KNOWN.computeIfAbsent(address, any -> new Store(connector, address));
  }

  static Stream<Connection> connections() {
    return KNOWN.values().stream().map(store -> store.connection);
  }

  /** Whether a path is in a store, and not on a disk. */
  public static boolean holds(Path path) {
    return path instanceof StorePath;
  }

  /** The connection to the store that {@link #holds} a path. */
  public static Connection of(Path path) {
    return ((Store) path.getFileSystem()).connection;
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
