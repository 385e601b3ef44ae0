package dev.lakehouse.bronze.internal.input;

import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.PortablePath;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.TaskContext;

/** Holds bronze copies to the hashes that they landed with. */
public final class Integrity {
  private Integrity() {}

  private record Copy(String name, PortablePath place, String sha256) implements Serializable {}

  /** The files whose copies are missing or damaged, each with a sentence. */
  public static List<String> problems(Collection<BronzeFile> files, Workers workers)
      throws IOException {
    Map<Path, Copy> byPlace = new LinkedHashMap<>();
    for (BronzeFile file : files) {
      // The members of an archive share one copy.
      byPlace.putIfAbsent(
          file.copy(),
          new Copy(file.name(), new PortablePath(file.copy()), file.origin().sha256()));
    }
    List<List<String>> problems =
        workers.map(
            List.copyOf(byPlace.values()), (copy, progress) -> problemsOf(copy), bytes -> {});
    return problems.stream().flatMap(List::stream).toList();
  }

  /**
   * Returns at most one problem. It is a list because an executor cannot send an {@code Optional}
   * back.
   */
  private static List<String> problemsOf(Copy copy) {
    return damage(copy)
        .map(cause -> BronzeFile.damaged(copy.name(), copy.place().toString(), cause))
        .stream()
        .toList();
  }

  private static Optional<String> damage(Copy copy) {
    Path place = copy.place().path();
    if (TaskContext.get() != null) {
      // The source's folder, which has the ledger.
      FileIO.of(place).requireShared(place.resolve("../..").normalize());
    }
    try {
      return sha256(place).equals(copy.sha256())
          ? Optional.empty()
          : Optional.of("its SHA-256 is not the one that it landed with");
    } catch (IOException e) {
      return Optional.of(Words.cause(e));
    }
  }

  public static String sha256(Path file) throws IOException {
    try (InputStream bytes = Files.newInputStream(file);
        Copier in = new Copier(bytes, OutputStream.nullOutputStream(), done -> {})) {
      byte[] buffer = new byte[256 << 10];
      while (in.read(buffer) >= 0) {
        // Reading is what hashes.
      }
      return in.sha256();
    }
  }
}
