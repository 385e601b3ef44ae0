package dev.lakehouse.bronze.internal.connect;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Longs;
import dev.lakehouse.core.internal.parallel.Workers;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.UnsupportedVersionException;

/**
 * How long a topic surely keeps a tombstone. Once compaction has dropped one, only a gap in the
 * offsets is left of the delete.
 *
 * @param isAssumed whether the brokers withhold the topic's settings
 */
record TombstoneLife(long millis, boolean isAssumed) {
  private static final long KAFKAS_DEFAULT = Duration.ofDays(1).toMillis();

  static TombstoneLife of(Admin admin, String topic) throws IOException {
    ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
    Config config;
    try {
      config =
          Workers.await(
              requireNonNull(admin.describeConfigs(List.of(resource)).values().get(resource)));
    } catch (AuthorizationException | UnsupportedVersionException withheld) {
      return new TombstoneLife(KAFKAS_DEFAULT, /* isAssumed= */ true);
    }
    long millis =
        valueOf(config, TopicConfig.DELETE_RETENTION_MS_CONFIG)
            .map(Longs::tryParse)
            .orElse(KAFKAS_DEFAULT);
    boolean compacts =
        valueOf(config, TopicConfig.CLEANUP_POLICY_CONFIG)
            .orElse("")
            .contains(TopicConfig.CLEANUP_POLICY_COMPACT);
    return new TombstoneLife(
        compacts && millis >= 0 ? millis : Long.MAX_VALUE, /* isAssumed= */ false);
  }

  /** For a partition whose new offsets have gaps: the loss, as the rest of a sentence. */
  Optional<String> loss(int partition, long readAt, long now) {
    if (now - readAt <= millis) {
      return Optional.empty();
    }
    return Optional.of(
        "partition "
            + partition
            + " may have lost deletes to compaction: its offsets have gaps, and the last read is older than "
            + (isAssumed
                ? "Kafka's default delete.retention.ms of a day (grant DESCRIBE_CONFIGS on the topic to have its own settings count)"
                : "the topic's delete.retention.ms of "
                    + millis
                    + " (read it more often, or raise that)"));
  }

  /**
   * Whether to note a read that brings nothing. Noting each would write the ledger at each poll.
   */
  boolean isWorthNoting(long readAt, long now) {
    return now - readAt > millis / 20;
  }

  private static Optional<String> valueOf(Config config, String name) {
    return Optional.ofNullable(config.get(name)).map(ConfigEntry::value);
  }
}
