package dev.lakehouse.core.internal.lake;

import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.store.FileIO;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A document that nothing else in the lake could replace, and its second copy. The document is
 * written first and is the one that counts, so a crash leaves the backup behind and never ahead.
 * Only a repair reads the backup.
 */
public record BackedUpDocument<T>(Path file, Path backup, Class<T> type) {
  /** Whether it was ever written. */
  public boolean exists() {
    return Documents.exists(file) || Documents.exists(backup);
  }

  /** Throws if the document is lost or damaged, whatever the state of its backup. */
  public T read() {
    return Documents.read(file, type);
  }

  /** Reads the document as {@link #read} does, unless it was never written. */
  public Optional<T> find() {
    return exists() ? Optional.of(read()) : Optional.empty();
  }

  /** What is left: the document, or else its backup. */
  public Optional<T> surviving() {
    return Documents.ifSound(file, type).or(() -> Documents.ifSound(backup, type));
  }

  public void write(T document) throws IOException {
    byte[] bytes = Documents.bytesOf(document);
    Folders.replace(file, bytes);
    Folders.replace(backup, bytes);
  }

  /**
   * Whether both copies are this document, and no write that was cut off has left an earlier one.
   */
  boolean holdsOnly(T document) {
    return Stream.of(file, backup)
        .allMatch(
            copy ->
                Documents.ifSound(copy, type).equals(Optional.of(document))
                    && !Files.exists(FileIO.replaced(copy)));
  }

  /** Makes up for a missing backup, as after a crash. Call it for a sound document. */
  public void keepBackup() throws IOException {
    if (!Files.exists(backup) || Files.size(backup) != Documents.size(file)) {
      Folders.replace(backup, Documents.bytesIn(file));
    }
  }

  /** Damage to one of the two, if the other can mend it. */
  public Optional<Finding> inspect() {
    boolean isSound = Documents.ifSound(file, type).isPresent();
    if (isSound == Documents.ifSound(backup, type).isPresent()) {
      return Optional.empty();
    }
    if (!isSound) {
      return Optional.of(Finding.restoring(damage(), backup));
    }
    return Documents.exists(backup)
        ? Optional.of(Finding.restoring(Damage.unreadable(backup), file))
        : Optional.empty();
  }

  /** What is wrong with a document that cannot be read. */
  public Damage damage() {
    return Documents.damageTo(file);
  }

  public void setAside(Salvage salvage) throws IOException {
    salvage.setAside(file);
    salvage.setAside(backup);
  }
}
