package dev.lakehouse.bronze.internal;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.Store;
import dev.lakehouse.core.internal.store.StoreAttributes;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Map;

/**
 * A file in a source's input.
 *
 * @param name its path below the source's folder, which is its identity in the ledger
 * @param stamp changes whenever the content may have, so an untouched file need not be read
 */
record InputFile(String name, Path path, long size, Instant modified, String stamp)
    implements Serializable {
  static InputFile of(String name, Path path) throws IOException {
    if (Store.holds(path)) {
      StoreAttributes object = Files.readAttributes(path, StoreAttributes.class);
      // Normalizing drops what the listing said, so that later questions go to the store.
      return new InputFile(
          name,
          path.normalize(),
          object.size(),
          object.lastModifiedTime().toInstant(),
          object.size() + " " + object.lastModifiedTime() + " " + object.etag());
    }
    // The change time catches a rewrite that kept the size and restored the modification time.
    boolean unix = path.getFileSystem().supportedFileAttributeViews().contains("unix");
    Map<String, Object> facts =
        Files.readAttributes(
            path, unix ? "unix:size,lastModifiedTime,ctime" : "size,lastModifiedTime");
    long size = (Long) requireNonNull(facts.get("size"));
    return new InputFile(
        name,
        path,
        size,
        ((FileTime) requireNonNull(facts.get("lastModifiedTime"))).toInstant(),
        size + " " + facts.get("lastModifiedTime") + " " + facts.getOrDefault("ctime", ""));
  }

  boolean isUntouched() throws IOException {
    try {
      return of(name, path).stamp.equals(stamp);
    } catch (NoSuchFileException gone) {
      return false;
    }
  }

  /** Only for executors does the path become text, which cannot hold every name that a disk can. */
  private Object writeReplace() {
    return new Sent(name, path.toString(), size, modified, stamp);
  }

  private record Sent(String name, String address, long size, Instant modified, String stamp)
      implements Serializable {
    private Object readResolve() {
      return new InputFile(name, Addresses.path(address), size, modified, stamp);
    }
  }
}
