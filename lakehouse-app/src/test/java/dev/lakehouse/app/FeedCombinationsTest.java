package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Debezium's own order together with the other keys of a contract. The events are synthetic. */
@Tag("sweep")
class FeedCombinationsTest {
  private static final String YAML =
      """
      pipeline: shop
      bronze:
        raw: { files: data, unwrap: debezium }
      silver:
        towns:
          from: raw
          columns: { id: int, city: string%s }
          key: id
          %s
      """;
  private static final String ORIGIN = ", origin: { type: string, from: _source.table }";

  @TempDir Path folder;

  @Test
  void equalKeysOfOtherTablesEndNoRow() {
    Shop shop = new Shop(folder);
    put(
        shop,
        "a.jsonl",
        """
        postgresql a
        c 1 Rome 1 1 'lsn': 10
        c 2 Bern 1 1 'lsn': 11
        c 1 - 2 2 'lsn': 20, 'table': 'orders'
        d 2 - 3 3 'lsn': 30, 'table': 'orders'
        t 0 - 4 4 'lsn': 40, 'table': 'orders'
        """);
    for (String rule : List.of("", "where: origin = 'towns' and city <> 'Oslo'")) {
      shop.define(YAML.formatted(ORIGIN, rule));
      assertThat(shop.call("run").exits(1).err()).contains("two of the database's tables");
    }
    shop.define(YAML.formatted(ORIGIN, "where: origin = 'towns'"));
    shop.call("run").exits(0);
    assertThat(shop.rows("towns")).containsExactlyInAnyOrder("1,Rome,towns", "2,Bern,towns");
    assertThat(shop.call("trace", "towns", "--where", "id=2").exits(0).out())
        .contains("it is of a table that where leaves out");
  }

  @Test
  void rowsEndAndMoveWhateverTheirEventsLack() {
    Shop shop = new Shop(folder);
    shop.define(YAML.formatted("", "ignore_when: city is null"));
    put(
        shop,
        "a.jsonl",
        """
        postgresql ignore_when asks for a value that deletes and truncates do not have
        c 1 Rome 1 1 'lsn': 10
        t 0 - 2 2 'lsn': 20
        c 2 Bern 3 3 'lsn': 30
        d 2 - 4 4 'lsn': 40
        c 3 Oslo 5 5 'lsn': 50
        u 3 - 6 6 'lsn': 60

        postgresql a row moves to another partition, which is then renamed
        c 4 Linz 1 1 'lsn': 10, 'table': 'p1'
        d 4 - 2 2 'lsn': 20, 'table': 'p1'
        c 4 Linz 2 2 'lsn': 21, 'table': 'p2'
        u 4 Graz 3 3 'lsn': 30, 'table': 'p3'

        mysql the first server returns with a new binlog
        c 5 Pisa 1 1 'server_id': 1, 'file': 'bin.000412', 'pos': 950, 'row': 0
        u 5 Bari 5 5 'server_id': 2, 'file': 'bin.000007', 'pos': 500, 'row': 0
        u 5 Lyon 9 9 'server_id': 1, 'file': 'bin.000001', 'pos': 4, 'row': 0
        """);
    shop.call("run").exits(0);
    assertThat(shop.rows("towns")).containsExactlyInAnyOrder("3,Oslo", "4,Graz", "5,Lyon");
  }

  @Test
  void aPartialRowKeepsItsValuesAndItsSubjectThroughChangesOfKey() {
    Shop shop = new Shop(folder);
    shop.define(
        YAML.formatted(", label: { type: string, sql: \"concat(id, city)\" }", "partial: true")
            .replace("city: string", "city: { type: string, identifies: town }"));
    put(
        shop,
        "a.jsonl",
        """
        postgresql a
        u 2>3 - 3 3 'lsn': 30
        u 3 - 4 4 'lsn': 40
        d 5 - 6 6 'lsn': 60
        c 6 ? 6 6 'lsn': 60
        u 7>8 - 8 8 'lsn': 80
        """);
    shop.call("run").exits(0);
    put(
        shop,
        "b.jsonl",
        """
        postgresql a
        c 1 Rome 1 1 'lsn': 10
        u 1>2 - 2 2 'lsn': 20
        c 5 Bern 5 5 'lsn': 50
        c 7 Oslo 7 7 'lsn': 70
        """);
    shop.call("run").exits(0);
    assertThat(shop.rows("towns"))
        .containsExactlyInAnyOrder("3,Rome,3Rome", "6,Bern,6Bern", "8,Oslo,8Oslo");
    assertThat(shop.call("trace", "towns", "--where", "id=7").exits(0).out())
        .contains("change of key ends its row");

    shop.call("erase", "town=Rome", "town=Bern", "--yes").exits(0);
    put(shop, "c.jsonl", "postgresql a\nu 3>4 - 9 9 'lsn': 90\nu 4 - 9 9 'lsn': 91");
    shop.call("run").exits(0);
    assertThat(shop.rows("towns")).containsExactly("8,Oslo,8Oslo");
  }

  @Test
  void initGivesEachFileToItsTableWhateverColumnsItHas() {
    Shop shop = new Shop(folder);
    put(shop, "ports-1.jsonl", "postgresql a\nc 1 Kiel 1 1 'lsn': 10, 'table': 'ports'");
    shop.put(
        "towns-1.jsonl",
        """
        {"op": "t", "source": {"connector": "postgresql", "name": "a", "table": "towns", "lsn": 20}}
        """);
    put(
        shop,
        "towns-2.jsonl",
        "postgresql a\nc 1 Rome 1 1 'lsn': 11\nc 2 Bern 3 3 'lsn': 30\nc 3 Oslo 3 3 'lsn': 31");
    put(shop, "towns-3.jsonl", "postgresql a\nd 2 - 4 4 'lsn': 40");
    Terminal.call("init", folder.resolve("data"), "--output", folder).exits(0);
    assertThat(shop.call("run").exits(0).err()).doesNotContain("towns-1", "_source");
    assertThat(shop.rows("towns")).containsExactly("3,Oslo");
    assertThat(shop.rows("ports_1")).containsExactly("1,Kiel");
  }

  @Test
  void theFeedPlacesADeleteThatLacksTheColumnOfAnOwnOrder() {
    Shop shop = new Shop(folder);
    shop.define(YAML.formatted("", "latest_by: city\n    history: true"));
    put(
        shop,
        "a.jsonl",
        "postgresql a\nd 1 - 2 2 'lsn': 20\nc 2 A 1 1 'lsn': 11\nd 3 - 1 1 'lsn': 5");
    shop.call("run").exits(0);
    put(
        shop,
        "b.jsonl",
        "postgresql a\nc 1 A 1 1 'lsn': 10\nd 2 - 3 3 'lsn': 30\nc 3 B 4 4 'lsn': 40");
    shop.call("run").exits(0);
    assertThat(shop.rows("towns")).containsExactly("3,B");
    assertThat(shop.rows("towns_quarantine")).isEmpty();
  }

  @Test
  void aPartOfTheKeyThatGetsAValueEndsTheRowWithoutIt() {
    Shop shop = new Shop(folder);
    shop.define(
        YAML.formatted("", "")
            .replace("city: string", "city: { type: string, required: false }")
            .replace("key: id", "key: [id, city]"));
    shop.put(
        "a.jsonl",
        """
        {"op": "c", "after": {"id": 1, "city": null}, "source": {"lsn": 1}}
        {"op": "u", "before": {"id": 1, "city": null}, "after": {"id": 1, "city": "Rome"}, "source": {"lsn": 2}}
        {"op": "c", "after": {"id": 2, "city": null}, "source": {"lsn": 3}}
        {"op": "u", "before": null, "after": {"id": 2, "city": "Bern"}, "source": {"lsn": 4}}
        {"op": "c", "after": {"id": 3, "city": null}, "source": {"lsn": 5}}
        {"op": "c", "after": {"id": 3, "city": "Linz"}, "source": {"lsn": 6}}
        {"op": "u", "before": {"id": 3, "city": null}, "after": {"id": 4, "city": "Linz"}, "source": {"lsn": 7}}
        """);
    shop.call("run").exits(0);
    assertThat(shop.rows("towns"))
        .containsExactlyInAnyOrder("1,Rome", "2,", "2,Bern", "3,Linz", "4,Linz");
  }

  private static void put(Shop shop, String name, String events) {
    shop.put(name, String.join("\n", DebeziumOrderTest.events(events)));
  }
}
