package dev.lakehouse.bronze.internal.input;

import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.PortablePath;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;

/**
 * A file in a source's input.
 *
 * @param name its path below the source's folder, which is its identity in the ledger
 * @param stamp changes whenever the content may have, so an untouched file need not be read
 */
public record InputFile(String name, PortablePath place, long size, Instant modified, String stamp)
    implements Serializable {
  static InputFile of(String name, Path path) throws IOException {
    FileIO.Version version = FileIO.of(path).version(path);
    // Normalizing drops what a store's listing said, so that later questions go to the store.
    return new InputFile(
        name,
        new PortablePath(path.normalize()),
        version.size(),
        version.modified(),
        version.stamp());
  }

  public Path path() {
    return place.path();
  }

  public boolean isUntouched() throws IOException {
    try {
      return of(name, path()).stamp.equals(stamp);
    } catch (NoSuchFileException gone) {
      return false;
    }
  }
}
