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
import org.apache.spark.TaskContext;

/** Holds bronze copies to the hashes that they landed with. */
public final class Integrity {
  private Integrity() {}

  private record Copy(String name, PortablePath place, String sha256) implements Serializable {
    /** Returns a sentence, which is empty for a sound copy. */
    String problem() {
      Path file = place.path();
      if (TaskContext.get() != null) {
        // The source's folder, which has the ledger.
        FileIO.of(file).requireShared(file.resolve("../..").normalize());
      }
      try {
        return Integrity.sha256(file).equals(sha256)
            ? ""
            : BronzeFile.damaged(
                name, place.toString(), "its SHA-256 is not the one that it landed with");
      } catch (IOException e) {
        return BronzeFile.damaged(name, place.toString(), Words.cause(e));
      }
    }
  }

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
    List<String> problems =
        workers.map(List.copyOf(byPlace.values()), (copy, progress) -> copy.problem(), bytes -> {});
    return problems.stream().filter(problem -> !problem.isEmpty()).toList();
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
