package dev.lakehouse.app;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The events are synthetic, and follow what each connector's source code writes. */
@Tag("sweep")
class DebeziumOrderTest {
  private static final long START = 1_700_000_000_000L;

  /**
   * Each line has an operation, a key, a city, the times of the commit and of the emission in
   * seconds, and the rest of the source. A key ends in the city "last", or else is deleted.
   */
  private static final String EVENTS =
      """
      postgresql written before the snapshot and committed after it
      r 1 old 5 6 'snapshot': 'first', 'lsn': 500, 'sequence': '[null,`500`]'
      u 1 last 4 7 'lsn': 490, 'sequence': '[null,`490`]'
      r 2 old 5 5 'snapshot': 'last', 'lsn': 500
      d 2 old 6 5 'lsn': 495

      postgresql an insert waits for the delete of its key
      u 3 old 1 1 'lsn': 10, 'sequence': '[`5`,`10`]'
      d 3 old 1 1 'lsn': 12, 'sequence': '[`5`,`12`]'
      c 3 last 1 1 'lsn': 11, 'sequence': '[`13`,`11`]'

      postgresql later snapshots, and a clock that is put back
      c 4 old 1 1 'lsn': 100
      r 4 last 9 9 'snapshot': 'true', 'lsn': 900
      c 5 old 8 8 'lsn': 100, 'sequence': '[`90`,`100`]'
      r 5 last 2 2 'snapshot': 'incremental', 'lsn': null, 'sequence': '[`110`,`105`]'
      r 6 old 9 9 'snapshot': 'incremental', 'lsn': null, 'sequence': '[`110`,`105`]'
      u 6 last 3 9 'lsn': 101, 'sequence': '[`110`,`101`]'
      r 7 last 9 9 'snapshot': 'incremental', 'lsn': null
      c 8 old 3000 3000 'lsn': 99
      u 8 last 1 1 'lsn': 100

      postgresql restored into another cluster
      u 9 old 1 1 'lsn': 90000
      r 9 older 9000 9000 'snapshot': 'true', 'lsn': 50
      u 9 last 9001 9001 'lsn': 60

      postgresql truncated
      c 10 old 1 1 'lsn': 10
      r 11 old 1 1 'snapshot': 'true', 'lsn': 5
      c 12 old 2 2 'lsn': 20
      t 0 - 2 2 'lsn': 30
      c 12 last 2 2 'lsn': 40
      c 13 last 1 1 'lsn': 15, 'table': 'other'

      postgresql keys change
      c 14 last 1 1 'lsn': 10
      u 14>15 last 2 2 'lsn': 20
      c 16 last 1 1 'lsn': 30
      d 16 - 2 2 'lsn': 40
      c 17 ? 2 2 'lsn': 40
      u 17 ? 3 3 'lsn': 50
      d 17 - 4 4 'lsn': 60
      c 18 ? 4 4 'lsn': 60

      mysql a failover, and back
      c 20 old 1 1 'server_id': 1, 'gtid': 'aa:7', 'file': 'bin.000412', 'pos': 900, 'row': 0
      u 20 last 9 1 'server_id': 2, 'gtid': 'bb:1', 'file': 'bin.000007', 'pos': 400, 'row': 0
      c 21 old 1 1 'server_id': 1, 'file': 'bin.000412', 'pos': 950, 'row': 0
      d 21 old 5 5 'server_id': 2, 'file': 'bin.000007', 'pos': 500, 'row': 0
      c 21 last 9 9 'server_id': 1, 'file': 'bin.000413', 'pos': 4, 'row': 0
      r 22 old 1 1 'snapshot': 'true', 'server_id': 0, 'file': 'bin.000412', 'pos': 4, 'row': 0
      u 22 last 9 9 'server_id': 2, 'file': 'bin.000007', 'pos': 600, 'row': 0
      u 23 old 1 1 'server_id': 1, 'file': 'bin.000412', 'pos': 990, 'row': 0
      r 23 last 9 9 'snapshot': 'true', 'server_id': 0, 'file': 'bin.000007', 'pos': 4, 'row': 0

      mysql a millionth file, and a statement that began earlier
      c 24 old 2 2 'server_id': 1, 'file': 'bin.999999', 'pos': 900, 'row': 0
      u 24 older 1 2 'server_id': 1, 'file': 'bin.1000000', 'pos': 4, 'row': 9
      u 24 last 1 2 'server_id': 1, 'file': 'bin.1000000', 'pos': 4, 'row': 10

      mariadb a failover within a second
      c 25 old 1 1 'server_id': 2, 'gtid': '0-2-99', 'file': 'b.000412', 'pos': 900, 'row': 0
      u 25 last 1 1 'server_id': 1, 'gtid': '0-1-100', 'file': 'b.000007', 'pos': 4, 'row': 0

      sqlserver one commit
      r 30 old 9 9 'snapshot': 'true', 'commit_lsn': '00000025:00000d98:0002', 'change_lsn': null
      u 30 older 1 1 'commit_lsn': '00000027:00000ac0:000f', 'change_lsn': '00000027:00000ac0:0009', 'event_serial_no': 2
      d 30 older 1 1 'commit_lsn': '00000027:00000ac0:000f', 'change_lsn': '00000027:00000ac0:000a', 'event_serial_no': 1
      c 30 last 1 1 'commit_lsn': '00000027:00000ac0:000f', 'change_lsn': '00000027:00000ac0:000a', 'event_serial_no': 2

      oracle written before the snapshot, and twice at one SCN
      r 40 old 5 5 'snapshot': 'true', 'scn': '995', 'commit_scn': null
      u 40 older 1 6 'scn': '990', 'commit_scn': '1000', 'rs_id': '0x000001.00000009.0010', 'ssn': 0
      u 40 last 1 6 'scn': '990', 'commit_scn': '1000', 'rs_id': '0x000001.0000000a.0010', 'ssn': 0

      mongodb one second
      r 50 old 1 1 'snapshot': 'true', 'ord': -1
      u 50 older 1 1 'ord': 9
      u 50 last 1 1 'ord': 10
      c 51 old 1 1 'ord': 11
      d 51 old 1 1 'ord': 12
      """;

  private static final List<Integer> ALIVE =
      List.of(1, 3, 4, 5, 6, 7, 8, 9, 12, 13, 15, 18, 20, 21, 22, 23, 24, 25, 30, 40, 50);

  private static final String YAML =
      """
      pipeline: shop
      bronze:
        raw: { files: data, unwrap: debezium }
      silver:
        towns: { from: raw, columns: { id: int, city: string%s }, key: id%s }
      """;

  @TempDir Path folder;

  @Test
  void eachConnectorsEventsGiveTheTableHoweverTheyAreDealt() {
    Shop shop = new Shop(folder);
    shop.define(YAML.formatted("", ", history: true, missing_in_snapshot: keep"));
    List<String> events = events(EVENTS);
    Collections.shuffle(events, new Random(Long.getLong("feeds.seed", 1)));
    int files = 0;
    for (List<String> part : Lists.partition(events, events.size() / 4 + 1)) {
      shop.put(files++ + ".jsonl", String.join("\n", part));
      shop.call("run").exits(0);
    }
    assertThat(shop.rows("towns"))
        .containsExactlyInAnyOrderElementsOf(Lists.transform(ALIVE, id -> id + ",last"));
    assertThat(shop.rows("towns_quarantine")).isEmpty();
    List<String> history = shop.rows("towns_history");
    assertThat(versions(shop, "1, 2, 10, 14, 15, 20"))
        .containsExactly(
            "1,last,4,",
            "2,old,5,6",
            "10,old,1,2",
            "14,last,1,2",
            "15,last,2,",
            "20,old,1,9",
            "20,last,9,");
    assertThat(shop.call("trace", "towns", "--where", "id=10", "--format", "csv").exits(0).out())
        .contains("deleted,a later truncate");

    // A connector that starts again emits the same changes at a later time.
    shop.put(
        "again.jsonl",
        events.stream()
            .filter(event -> event.contains("old") && !event.contains("\"op\": \"r\""))
            .map(event -> event.replaceFirst("\"ts_ms\": 17", "\"ts_ms\": 18"))
            .collect(joining("\n")));
    shop.call("run").exits(0);
    assertThat(shop.rows("towns_history")).containsExactlyInAnyOrderElementsOf(history);
    shop.call("run", "--full-refresh").exits(0);
    assertThat(shop.rows("towns_history")).containsExactlyInAnyOrderElementsOf(history);
  }

  @Test
  void anOwnOrderStopsTheRunOnlyWhereItContradictsTheFeed() {
    Shop shop = new Shop(folder);
    shop.define(YAML.formatted(", lsn: { type: long, from: _source.lsn }", ", latest_by: lsn"));
    shop.put(
        "a.jsonl",
        String.join(
            "\n",
            events(
                """
                postgresql known
                r 1 old 5 5 'snapshot': 'true', 'lsn': 500
                c 2 old 6 6 'lsn': 600
                d 2 old 7 7 'lsn': 700

                db2 unknown
                u 3 last 1 1 'lsn': 9
                c 3 old 2 2 'lsn': 8
                """)));
    shop.call("run").exits(0);
    assertThat(shop.rows("towns")).containsExactlyInAnyOrder("1,old,500", "3,last,9");

    shop.put("b.jsonl", events("postgresql known\nu 1 last 6 6 'lsn': 490").get(0));
    assertThat(shop.call("run").exits(1).err())
        .contains("puts line 1 of \"a.jsonl\" after line 1 of \"b.jsonl\"", "Remove \"latest_by\"");

    shop.define(YAML.formatted("", ""));
    assertThat(shop.call("run").exits(1).err()).contains("connector \"db2\"", "latest_by");
  }

  @Test
  void anEventWithoutAPlaceIsQuarantinedAndATruncateCanBeRetracted() {
    Shop shop = new Shop(folder);
    shop.define(YAML.formatted("", ", expect: { max_quarantined: 90% }"));
    shop.put(
        "a.jsonl",
        String.join(
            "\n",
            events(
                """
                postgresql a
                c 1 last 1 1 'lsn': 10
                u 1 lost 2 2 'lsn': null

                mongodb b
                d 2 - 1 1 'ord': 1
                u 2 - 1 1 'ord': 2
                """)));
    shop.put("b.jsonl", events("postgresql a\nt 0 - 3 3 'lsn': 30").get(0));
    shop.call("run").exits(0);
    assertThat(shop.rows("towns")).isEmpty();
    assertThat(shop.rows("towns_quarantine"))
        .satisfiesExactlyInAnyOrder(
            row -> assertThat(row).contains("has no position in the database's log"),
            row -> assertThat(row).contains("change_streams_update_full_with_pre_image"),
            row -> assertThat(row).contains("has no document"));

    shop.call("retract", "b.jsonl").exits(0);
    shop.call("run").exits(0);
    assertThat(shop.rows("towns")).containsExactly("1,last");
  }

  @Test
  void theLinesOfAnOrderFollowItsFeed() {
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: shop
        bronze:
          raw: { files: data, unwrap: debezium }
        silver:
          lines: { from: raw, explode: city, columns: { id: int, line: { type: int, from: city } }, key: [id, line], replace_by: id }
        """);
    List<String> events =
        events(
            """
            postgresql a
            u 1 [11] 4 7 'lsn': 490
            d 2 - 6 7 'lsn': 600
            u 3>4 [31] 6 7 'lsn': 700
            r 1 [11,12] 5 6 'snapshot': 'true', 'lsn': 500
            r 2 [21] 5 6 'snapshot': 'true', 'lsn': 500
            r 3 [31,32] 5 6 'snapshot': 'true', 'lsn': 500
            c 5 [51] 1 1 'lsn': 10, 'table': 'other'
            t 0 - 2 2 'lsn': 20, 'table': 'other'
            """);
    shop.put("a.jsonl", String.join("\n", events.subList(3, 8)));
    shop.call("run").exits(0);
    shop.put("b.jsonl", String.join("\n", events.subList(0, 3)));
    shop.call("run").exits(0);
    assertThat(shop.rows("lines")).containsExactlyInAnyOrder("1,11", "4,31");
    assertThat(shop.rows("lines_quarantine")).isEmpty();
  }

  private static List<String> versions(Shop shop, String ids) {
    String query =
        "select id, city, unix_seconds(valid_from) % 10000, unix_seconds(valid_to) % 10000 from towns_history where id in ("
            + ids
            + ") order by id, valid_from";
    return shop.call("query", query, "--format", "csv").lines().stream().skip(1).toList();
  }

  /** A paragraph starts with its connector and the name of its server. */
  static List<String> events(String text) {
    List<String> events = new ArrayList<>();
    for (String paragraph : Splitter.on("\n\n").split(text.strip())) {
      List<String> lines = paragraph.lines().toList();
      List<String> head = Splitter.on(' ').limit(2).splitToList(lines.get(0));
      lines.stream().skip(1).forEach(line -> events.add(event(head.get(0), head.get(1), line)));
    }
    return events;
  }

  /** The city "?" is left out as unchanged, "-" is not sent, and "1>2" is a change of key. */
  private static String event(String connector, String server, String line) {
    List<String> words = Splitter.on(' ').limit(6).splitToList(line);
    String op = words.get(0);
    List<String> ids = Splitter.on('>').splitToList(words.get(1));
    String city = words.get(2).replace("?", "__debezium_unavailable_value");
    UnaryOperator<String> row =
        id -> {
          String fields =
              "{'id': "
                  + id
                  + (city.equals("-")
                      ? ""
                      : ", 'city': " + (city.startsWith("[") ? city : "'" + city + "'"))
                  + "}";
          return !connector.equals("mongodb")
              ? fields
              : city.equals("-") ? "null" : "'" + fields.replace('\'', '`') + "'";
        };
    return "{'op': '%s', 'ts_ms': %s, 'before': %s, 'after': %s, 'source': {'connector': '%s', 'name': '%s', 'ts_ms': %s, %s%s}}"
        .formatted(
            op,
            START + 1000 * Long.parseLong(words.get(4)),
            op.equals("d") || ids.size() > 1 ? row.apply(ids.get(0)) : "null",
            op.matches("[dt]") ? "null" : row.apply(ids.get(ids.size() - 1)),
            connector,
            server,
            START + 1000 * Long.parseLong(words.get(3)),
            line.contains("'table'") ? "" : "'table': 'towns', ",
            words.get(5))
        .replace('\'', '"')
        .replace("`", "\\\"");
  }
}
