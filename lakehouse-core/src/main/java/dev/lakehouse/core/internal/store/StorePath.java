package dev.lakehouse.core.internal.store;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableList;
import com.google.common.io.Files;
import java.net.URI;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A path in a store. An absolute one reads as its whole address. */
final class StorePath implements Path {
  private final Store store;
  private final boolean absolute;
  private final ImmutableList<String> names;
  private final @Nullable StoreAttributes listed;

  private StorePath(
      Store store, boolean absolute, List<String> names, @Nullable StoreAttributes listed) {
    this.store = store;
    this.absolute = absolute;
    this.names = ImmutableList.copyOf(names);
    this.listed = listed;
  }

  static StorePath of(Store store, String text) {
    return new StorePath(
        store, text.startsWith("/"), Splitter.on('/').omitEmptyStrings().splitToList(text), null);
  }

  /**
   * A path from a listing keeps the attributes that came with it, so that walking a folder takes no
   * request for each file. Every path made from it, even by {@link #normalize}, asks the store.
   */
  StorePath child(String name, StoreAttributes attributes) {
    return new StorePath(store, absolute, resolve(of(store, name)).names, attributes);
  }

  @Nullable StoreAttributes listed() {
    return listed;
  }

  @Override
  public Store getFileSystem() {
    return store;
  }

  @Override
  public boolean isAbsolute() {
    return absolute;
  }

  @Override
  public @Nullable Path getRoot() {
    return absolute ? with(true, List.of()) : null;
  }

  @Override
  public @Nullable Path getFileName() {
    return names.isEmpty() ? null : getName(names.size() - 1);
  }

  @Override
  public @Nullable Path getParent() {
    return names.size() < (absolute ? 1 : 2)
        ? null
        : with(absolute, names.subList(0, names.size() - 1));
  }

  @Override
  public int getNameCount() {
    return names.size();
  }

  @Override
  public Path getName(int index) {
    return subpath(index, index + 1);
  }

  @Override
  public Path subpath(int from, int to) {
    return with(false, names.subList(from, to));
  }

  @Override
  public boolean startsWith(Path other) {
    return other instanceof StorePath start
        && start.store.equals(store)
        && start.absolute == absolute
        && shared(start) == start.names.size();
  }

  @Override
  public boolean endsWith(Path other) {
    return other instanceof StorePath end
        && end.names.size() <= names.size()
        && end.equals(end.absolute ? this : subpath(names.size() - end.names.size(), names.size()));
  }

  @Override
  public Path normalize() {
    String simple = Files.simplifyPath((absolute ? "/" : "") + String.join("/", names));
    return of(store, simple.equals(".") ? "" : simple);
  }

  @Override
  public StorePath resolve(Path other) {
    StorePath rest = own(other);
    return rest.absolute
        ? rest
        : with(absolute, ImmutableList.<String>builder().addAll(names).addAll(rest.names).build());
  }

  @Override
  public Path relativize(Path other) {
    StorePath target = own(other);
    int shared = shared(target);
    List<String> way = new ArrayList<>(Collections.nCopies(names.size() - shared, ".."));
    way.addAll(target.names.subList(shared, target.names.size()));
    return with(false, way);
  }

  @Override
  public URI toUri() {
    return Addresses.forHadoop(toAbsolutePath()).toUri();
  }

  @Override
  public Path toAbsolutePath() {
    return with(true, names);
  }

  @Override
  public Path toRealPath(LinkOption... options) {
    return toAbsolutePath().normalize();
  }

  @Override
  public WatchKey register(
      WatchService watcher, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers) {
    throw new UnsupportedOperationException();
  }

  @Override
  public int compareTo(Path other) {
    return toString().compareTo(other.toString());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof StorePath path && startsWith(path) && path.names.equals(names);
  }

  @Override
  public int hashCode() {
    return Objects.hash(store, absolute, names);
  }

  @Override
  public String toString() {
    return (absolute ? store + "/" : "") + String.join("/", names);
  }

  private int shared(StorePath other) {
    int count = 0;
    while (count < Math.min(names.size(), other.names.size())
        && names.get(count).equals(other.names.get(count))) {
      count++;
    }
    return count;
  }

  private StorePath with(boolean isAbsolute, List<String> others) {
    return new StorePath(store, isAbsolute, others, null);
  }

  private StorePath own(Path other) {
    if (other instanceof StorePath path && path.store.equals(store)) {
      return path;
    }
    throw new ProviderMismatchException(other + " is not in " + store);
  }
}
