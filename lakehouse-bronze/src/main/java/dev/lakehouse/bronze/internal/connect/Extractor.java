package dev.lakehouse.bronze.internal.connect;

import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.database.Unreachable;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Upstream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * Asks one kind of system for what is new. It knows no ledger: it writes extracts into a folder,
 * and says how far it came.
 */
public interface Extractor {
  /**
   * What bronze has of the source.
   *
   * @param position empty to read from the start
   * @param extracts those whose rows must not land again, oldest first
   * @param purged those whose rows must not land again either
   * @param adopts whether to go on although records are lost
   */
  record Earlier(
      Optional<Position> position,
      List<BronzeFile> extracts,
      List<PurgedExtract> purged,
      boolean adopts) {
    public Earlier(Optional<Position> position, boolean adopts) {
      this(position, List.of(), List.of(), adopts);
    }
  }

  /** An extract. Its {@code label} names a part of the source, and is empty where that has none. */
  record Part(String label, Path file, String sha256) {}

  /**
   * What a read has brought. The position may move without any part.
   *
   * @param replaced earlier extracts whose rows count no longer
   */
  record Extraction(
      List<Part> parts, Position position, List<String> warnings, List<BronzeFile> replaced) {
    Extraction(List<Part> parts, Position position, List<String> warnings) {
      this(parts, position, warnings, List.of());
    }
  }

  /** The read cannot be done. The message is the rest of a sentence, and holds no password. */
  final class Failure extends IOException {
    private static final long serialVersionUID = 1L;

    Failure(String message) {
      super(message);
    }
  }

  /**
   * Throws {@link dev.lakehouse.core.internal.database.Unreachable} if the system could not be
   * asked at all.
   */
  Extraction read(Earlier earlier, Path folder) throws IOException;

  static Extractor of(SourceSpec source, Upstream upstream) throws Unreachable {
    if (upstream instanceof Upstream.Jdbc jdbc) {
      return new JdbcExtractor(source, jdbc);
    }
    if (upstream instanceof Upstream.Spark spark) {
      return new DatasetExtractor(spark);
    }
    if (upstream instanceof Upstream.Delta delta) {
      return new DeltaExtractor(delta);
    }
    try {
      Class.forName(
          "org.apache.kafka.clients.consumer.KafkaConsumer",
          false,
          Extractor.class.getClassLoader());
    } catch (ClassNotFoundException absent) {
      throw new Unreachable(
          "Kafka's client is not on the class path. Add org.apache.kafka:kafka-clients:4.3.2 to your job's dependencies; with spark-submit, use --packages.");
    }
    return KafkaExtractor.of(source, (Upstream.Kafka) upstream);
  }
}
