package dev.lakehouse.core.internal.lake;

import dev.lakehouse.core.internal.failure.Damage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * A document that nothing else in the lake could replace, and its second copy. The document is
 * written first and is the one that counts, so a crash leaves the spare behind and never ahead.
 * Only a repair reads the spare.
 */
public record SparedDocument<T>(Path file, Path spare, Class<T> type) {
  /** Whether it was ever written. */
  public boolean exists() {
    return Documents.exists(file) || Documents.exists(spare);
  }

  /** Throws if the document is lost or damaged, whatever the state of its spare. */
  public T read() {
    return Documents.read(file, type);
  }

  /** What is left: the document, or else its spare. */
  public Optional<T> surviving() {
    return Documents.ifSound(file, type).or(() -> Documents.ifSound(spare, type));
  }

  public void write(T document) throws IOException {
    byte[] bytes = Documents.bytesOf(document);
    Folders.replace(file, bytes);
    Folders.replace(spare, bytes);
  }

  /** Makes up for a missing spare, as after a crash. Call it for a sound document. */
  public void keepSpare() throws IOException {
    if (!Files.exists(spare) || Files.size(spare) != Documents.size(file)) {
      Folders.replace(spare, Documents.bytesIn(file));
    }
  }

  /** Damage to one of the two, if the other can mend it. */
  public Optional<Finding> inspect() {
    boolean isSound = Documents.ifSound(file, type).isPresent();
    if (isSound == Documents.ifSound(spare, type).isPresent()) {
      return Optional.empty();
    }
    if (!isSound) {
      return Optional.of(Finding.restoring(damage(), spare));
    }
    return Documents.exists(spare)
        ? Optional.of(Finding.restoring(Damage.unreadable(spare), file))
        : Optional.empty();
  }

  /** What is wrong with a document that cannot be read. */
  public Damage damage() {
    return Documents.exists(file) ? Damage.unreadable(file) : Damage.missing(file);
  }

  public void setAside(Salvage salvage) throws IOException {
    salvage.setAside(file);
    salvage.setAside(spare);
  }
}
