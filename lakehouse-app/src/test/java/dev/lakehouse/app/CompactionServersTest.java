package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tombstones on a broker whose cleaner has dropped the records before them. */
@Tag("servers")
class CompactionServersTest {
  private static final String YAML =
      """
      pipeline: shop
      bronze:
        changes: { unwrap: debezium, kafka: { servers: "%1$s", topic: changes } }
        plain: { kafka: { servers: "%1$s", topic: plain } }
      silver:
        fed: { from: changes, columns: { id: int, city: string }, key: id }
        by_lsn:
          from: changes
          columns: { id: int, city: string, op: { type: string, from: _op }, lsn: { type: long, from: _source.lsn } }
          key: id
          latest_by: lsn
          delete_when: op = 'd'
        by_key: { from: plain, columns: { name: { type: string, from: _key }, city: string }, key: name }
        by_time: { from: plain, columns: { id: int, city: string, at: timestamp }, key: id, latest_by: at, history: true }
        asked:
          from: plain
          columns: { id: int, at: timestamp, gone: { type: boolean, from: _tombstone } }
          key: id
          latest_by: at
          delete_when: gone
        lines: { from: plain, explode: lines, columns: { id: int, line: { type: int, from: lines.n } }, key: [id, line], replace_by: [id] }
      """;
  private static Broker broker;

  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    broker = Broker.start(folder);
  }

  @AfterAll
  static void stop() {
    broker.close();
  }

  @Test
  void aCompactedTopicLosesNoDelete(@TempDir Path folder) throws Exception {
    broker.create("changes", 1, Broker.COMPACTED);
    broker.create("plain", 1, Broker.COMPACTED);
    Shop shop = new Shop(folder);
    shop.define(YAML.formatted(broker.address()));
    for (int id = 1; id <= 4; id++) {
      broker.sendPairs("changes", key(id), change("c", id, "Rome", id));
      broker.sendPairs("plain", key(id), row(id, "Rome", 2020));
    }
    shop.call("run").exits(0);
    broker.sendPairs(
        "changes",
        key(1),
        change("d", 1, "Rome", 5),
        key(1),
        null,
        key(2),
        change("d", 2, "Rome", 6),
        key(2),
        null,
        key(9),
        null);
    broker.sendPairs(
        "plain", key(1), row(1, "Bern", 2021), key(1), null, key(2), null, key(9), null);
    broker.compact("changes", 6, key(3), change("u", 3, "Oslo", 7));
    broker.compact("plain", 4, key(3), row(3, "Oslo", 2021));
    shop.call("run").exits(0);

    assertThat(shop.rows("fed")).containsExactlyInAnyOrder("3,Oslo", "4,Rome");
    assertThat(shop.rows("by_time"))
        .extracting(row -> row.split(",")[0])
        .containsExactlyInAnyOrder("3", "4");
    assertThat(shop.call("trace", "by_time", "--where", "id=1").exits(0).out())
        .contains("deletes its key later");

    broker.sendPairs("changes", key(2), change("c", 2, "Bern", 8));
    broker.sendPairs("plain", key(2), row(2, "Bern", 2999));
    shop.call("run").exits(0);
    List<String> history = shop.rows("by_time_history");

    for (String table : List.of("fed", "by_lsn", "by_key", "by_time", "asked", "lines")) {
      assertThat(shop.rows(table))
          .as(table)
          .extracting(row -> row.replaceFirst("\\D*(\\d).*", "$1"))
          .containsExactlyInAnyOrder("2", "3", "4");
      assertThat(shop.rows(table + "_quarantine")).isEmpty();
    }
    assertThat(history)
        .hasSize(6)
        .filteredOn(row -> row.matches("[12],Rome.*"))
        .hasSize(2)
        .noneMatch(row -> row.endsWith(",") || row.contains("2999"));
    shop.call("run", "--full-refresh").exits(0);
    assertThat(shop.rows("by_time_history")).containsExactlyInAnyOrderElementsOf(history);
  }

  @Test
  void aReadOfOnlyATombstoneDeletesItsRowWithoutAWarning(@TempDir Path folder) throws Exception {
    broker.create("old", 1, Map.of());
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: shop
        bronze:
          raw: { unwrap: debezium, kafka: { servers: "%s", topic: old } }
        silver:
          fed: { from: raw, columns: { id: int, city: string }, key: id }
        """
            .formatted(broker.address()));
    broker.sendPairs("old", key(1), change("c", 1, "Rome", 1), key(2), change("c", 2, "Oslo", 2));
    shop.call("run").exits(0);
    broker.sendPairs("old", key(1), null);

    assertThat(shop.call("run").exits(0).err()).doesNotContain("Warning");
    assertThat(shop.rows("fed")).containsExactly("2,Oslo");

    shop.define(Files.readString(folder.resolve("pipeline.yaml")).replace("key: id", "key: city"));
    assertThat(shop.call("run").exits(1).err())
        .contains("is a tombstone", "does not give \"city\"", "from: [id, _key]");
  }

  private static String key(int id) {
    return "{\"id\": " + id + "}";
  }

  private static String row(int id, String city, int year) {
    return "{\"id\": %s, \"city\": \"%s\", \"at\": \"%s-01-01T00:00:00Z\", \"lines\": [{\"n\": 1}]}"
        .formatted(id, city, year);
  }

  private static String change(String op, int id, String city, int lsn) {
    return "{\"op\": \"%s\", \"%s\": %s, \"source\": {\"connector\": \"postgresql\", \"lsn\": %s, \"ts_ms\": %4$s}}"
        .formatted(op, op.equals("d") ? "before" : "after", row(id, city, 2020), lsn);
  }
}
