package dev.lakehouse.bronze.internal.connect;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Stopwatch;
import com.google.common.base.Throwables;
import com.google.common.collect.Iterables;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.core.internal.database.Unreachable;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Upstream;
import dev.lakehouse.core.text.Spans;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsResult;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.LogTruncationException;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a topic's committed records, up to where it ended when the read began. It joins no group,
 * and commits no offset.
 */
record KafkaExtractor(SourceSpec source, Upstream.Kafka kafka) implements Extractor {
  private static final Duration POLL = Duration.ofMillis(200);
  private static final int MOST_LOSSES = 3;

  /** Users may override these. A fetch that waits for more holds up that of the next partition. */
  private static final Map<String, String> DEFAULTS =
      Map.of(
          "default.api.timeout.ms", "20000",
          "request.timeout.ms", "15000",
          "fetch.max.wait.ms", "10",
          "max.poll.records", "10000",
          "enable.metrics.push", "false");

  /** Loads Kafka's classes, which a cluster may lack. */
  static Extractor of(SourceSpec source, Upstream.Kafka kafka) {
    return new KafkaExtractor(source, kafka);
  }

  @Override
  public Extraction read(Earlier earlier, Path folder) throws IOException {
    try {
      Admin admin = Admin.create(settings());
      try {
        return read(admin, earlier, folder);
      } finally {
        admin.close(Duration.ZERO);
      }
    } catch (OffsetOutOfRangeException e) {
      throw new Failure(
          "records of topic "
              + quote(kafka.topic())
              + " were deleted or cut off during the read. Run again to see which.");
    } catch (KafkaException e) {
      throw new Failure(
          "Kafka's client says: " + wordsOf(e) + " Check \"servers\" and \"properties\".");
    }
  }

  private static Map<Integer, OffsetPlan.Extent> extentsOf(
      KafkaConsumer<byte[], byte[]> consumer, List<TopicPartition> partitions) {
    Map<TopicPartition, Long> firsts = consumer.beginningOffsets(partitions);
    Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
    Map<Integer, OffsetPlan.Extent> extents = new TreeMap<>();
    for (TopicPartition each : partitions) {
      extents.put(
          each.partition(),
          new OffsetPlan.Extent(requireNonNull(firsts.get(each)), requireNonNull(ends.get(each))));
    }
    return extents;
  }

  private Extraction read(Admin admin, Earlier earlier, Path folder) throws IOException {
    TopicDescription topic = describe(admin);
    TombstoneLife tombstones = TombstoneLife.of(admin, kafka.topic());
    long began = System.currentTimeMillis();
    String id =
        Uuid.ZERO_UUID.equals(topic.topicId()) ? null : Objects.toString(topic.topicId(), null);
    try (KafkaConsumer<byte[], byte[]> consumer = consumer()) {
      List<TopicPartition> all =
          topic.partitions().stream()
              .map(each -> new TopicPartition(kafka.topic(), each.partition()))
              .toList();
      Map<Integer, OffsetPlan.Extent> extents = extentsOf(consumer, all);
      OffsetPlan plan =
          OffsetPlan.of(earlier.position(), id, extents, cuts(consumer, earlier, id, extents));
      List<String> losses = new ArrayList<>(plan.losses());
      stopFor(losses, earlier);
      long readAt = earlier.position().map(Position::readAt).orElse(began);
      Map<Integer, Long> before = earlier.position().map(Position::offsets).orElse(Map.of());
      Map<Integer, Long> reached = new TreeMap<>(plan.starts());
      Map<Integer, Position.Epoch> epochs = new TreeMap<>(plan.epochs());
      RecordCells cells = new RecordCells(kafka, source.options().limits(), earlier.adopts());
      List<Part> parts = new ArrayList<>();
      for (TopicPartition partition : all) {
        int number = partition.partition();
        OffsetPlan.Extent extent = requireNonNull(extents.get(number));
        long start = requireNonNull(reached.get(number));
        if (start >= extent.end()) {
          continue;
        }
        try (ExtractWriter writer = new ExtractWriter(folder, ExtractHead.OF_A_TOPIC)) {
          // The offsets after the last record held none, but may since a cut that no epoch shows.
          long from =
              Optional.ofNullable(epochs.get(number)).map(Position.Epoch::end).orElse(start);
          Optional<Position.Epoch> epoch =
              copy(
                  consumer, partition, Math.max(from, extent.start()), extent.end(), cells, writer);
          if (writer.rows() > 0) {
            epochs.compute(number, (any, old) -> epoch.orElse(null));
          }
          reached.put(number, extent.end());
          writer.endAt(positionAt(id, reached, epochs, began));
          writer.keep(cells.takeSchemas());
          if (writer.rows() > 0) {
            parts.add(writer.finish(kafka.topic() + "/partition-" + number));
          }
          if (writer.rows() < extent.end() - start && before.getOrDefault(number, 0L) > 0) {
            tombstones.loss(number, readAt, System.currentTimeMillis()).ifPresent(losses::add);
            stopFor(losses, earlier);
          }
        }
      }
      if (!parts.isEmpty() && !Objects.equals(topic.topicId(), describe(admin).topicId())) {
        throw new Failure(
            "topic " + quote(kafka.topic()) + " was made anew during the read. Run again.");
      }
      boolean isNoted = !reached.equals(before) || tombstones.isWorthNoting(readAt, began);
      Position position = positionAt(id, reached, epochs, isNoted ? began : readAt);
      if (parts.isEmpty() && earlier.position().isEmpty()) {
        // The ledger keeps a position with a segment, and a later loss shows only against one.
        try (ExtractWriter writer = new ExtractWriter(folder, ExtractHead.OF_A_TOPIC)) {
          writer.endAt(position);
          parts.add(writer.finish(kafka.topic()));
        }
      }
      return new Extraction(
          parts,
          position,
          losses.isEmpty()
              ? List.of()
              : List.of(
                  "--adopt goes on with source "
                      + quote(source.name())
                      + ", although "
                      + wordsFor(losses)));
    }
  }

  private void stopFor(List<String> losses, Earlier earlier) throws Failure {
    if (!losses.isEmpty() && !earlier.adopts()) {
      throw new Failure(
          wordsFor(losses)
              + " To keep what has landed and go on with what the topic has now, run once with --adopt. To have only what it has now, run once with --reread "
              + source.name()
              + ".");
    }
  }

  private String wordsFor(List<String> losses) {
    return "in topic "
        + quote(kafka.topic())
        + ", "
        + String.join("; ", Iterables.limit(losses, MOST_LOSSES))
        + (losses.size() > MOST_LOSSES ? "; and so on." : ".");
  }

  /**
   * Asks each partition's leader where the epoch of our last record ends. Offsets alone do not show
   * a log that was cut back and has grown again.
   */
  private Map<Integer, Long> cuts(
      KafkaConsumer<byte[], byte[]> consumer,
      Earlier earlier,
      @Nullable String id,
      Map<Integer, OffsetPlan.Extent> extents) {
    Map<Integer, Long> cuts = new TreeMap<>();
    Optional<Position> same = earlier.position().filter(last -> id != null && id.equals(last.id()));
    Map<Integer, Position.Epoch> epochs = same.map(Position::epochs).orElse(Map.of());
    for (Map.Entry<Integer, Position.Epoch> last : epochs.entrySet()) {
      Position.Epoch epoch = last.getValue();
      OffsetPlan.Extent extent = extents.get(last.getKey());
      if (extent == null || epoch.end() < extent.start()) {
        continue;
      }
      TopicPartition partition = new TopicPartition(kafka.topic(), last.getKey());
      consumer.assign(List.of(partition));
      consumer.seek(partition, new OffsetAndMetadata(epoch.end(), Optional.of(epoch.number()), ""));
      try {
        consumer.position(partition);
      } catch (LogTruncationException e) {
        OffsetAndMetadata parting = e.divergentOffsets().get(partition);
        cuts.put(
            last.getKey(),
            parting == null ? Math.min(epoch.end(), extent.end()) : parting.offset());
      }
    }
    return cuts;
  }

  /** Gives the epoch of the last record, if there is one. */
  private Optional<Position.Epoch> copy(
      KafkaConsumer<byte[], byte[]> consumer,
      TopicPartition partition,
      long start,
      long end,
      RecordCells cells,
      ExtractWriter writer)
      throws IOException {
    consumer.assign(List.of(partition));
    consumer.seek(partition, start);
    Duration patience =
        Duration.ofMillis(
            Long.parseLong(String.valueOf(settings().get("default.api.timeout.ms")).strip()));
    RowText row = new RowText();
    Optional<Position.Epoch> epoch = Optional.empty();
    Stopwatch silence = Stopwatch.createStarted();
    for (long next = start; next < end; ) {
      for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
        if (record.offset() < end) {
          writer.add(row.set(cells.of(record)));
          epoch =
              record.leaderEpoch().map(number -> new Position.Epoch(number, record.offset() + 1));
        }
      }
      long reached = consumer.position(partition);
      if (reached > next) {
        next = reached;
        silence.reset().start();
      } else if (silence.elapsed().compareTo(patience) > 0) {
        throw new Failure(
            "partition "
                + partition.partition()
                + " of topic "
                + quote(kafka.topic())
                + " has sent nothing for "
                + Spans.text(patience)
                + ". Check the brokers, then run again.");
      }
    }
    return epoch;
  }

  private Position positionAt(
      @Nullable String id,
      Map<Integer, Long> offsets,
      Map<Integer, Position.Epoch> epochs,
      long readAt) {
    return PositionBuilder.builder()
        .subject(Position.subjectOf(kafka))
        .id(id)
        .offsets(new TreeMap<>(offsets))
        .epochs(new TreeMap<>(epochs))
        .readAt(readAt)
        .build();
  }

  private Map<String, Object> settings() {
    Map<String, Object> settings = new HashMap<>(DEFAULTS);
    settings.putAll(kafka.properties());
    settings.put("bootstrap.servers", kafka.servers());
    return settings;
  }

  private KafkaConsumer<byte[], byte[]> consumer() {
    Map<String, Object> own = settings();
    own.put("isolation.level", "read_committed");
    own.put("enable.auto.commit", "false");
    own.put("auto.offset.reset", "none");
    own.put("allow.auto.create.topics", "false");
    return new KafkaConsumer<>(own, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  private TopicDescription describe(Admin admin) throws IOException {
    try {
      DescribeTopicsResult topics = admin.describeTopics(List.of(kafka.topic()));
      return requireNonNull(Workers.await(topics.allTopicNames()).get(kafka.topic()));
    } catch (UnknownTopicOrPartitionException e) {
      throw new Unreachable(
          "the brokers at "
              + quote(kafka.servers())
              + " have no topic "
              + quote(kafka.topic())
              + ". Check \"topic\", or create it.");
    } catch (KafkaException e) {
      throw new Unreachable(
          "cannot reach the brokers at "
              + quote(kafka.servers())
              + ": "
              + wordsOf(e)
              + " Check \"servers\" and \"properties\", and that they are up.");
    }
  }

  /** A complaint about the JAAS line may quote any part of it. */
  private static String wordsOf(Exception failure) {
    Throwable cause = Throwables.getRootCause(failure);
    boolean isAboutLogin =
        Arrays.stream(cause.getStackTrace())
            .anyMatch(frame -> frame.getClassName().endsWith(".JaasConfig"));
    return isAboutLogin
        ? "sasl.jaas.config is not well formed."
        : Words.printable(Words.clip(String.valueOf(cause.getMessage()), 400))
            .replaceFirst("\\.?$", ".");
  }
}
