package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code init} makes of synthetic change feeds, whose records are out of order. */
@Tag("sweep")
class FeedDraftTest {
  @TempDir Path folder;

  @Test
  void eachKindOfFeedBecomesAKeyedTable() throws IOException {
    Shop shop = new Shop(folder);
    put(
        shop,
        "flat.jsonl",
        """
        {'id': 1, 'city': '__debezium_unavailable_value', '__op': 'u', '__lsn': '100', '__source_ts_ms': 3, '__deleted': 'false'}
        {'id': 1, 'city': 'Oslo', '__op': 'u', '__lsn': '99', '__source_ts_ms': 3, '__deleted': 'false'}
        {'id': 2, 'city': null, '__op': 'd', '__lsn': '200', '__source_ts_ms': 4, '__deleted': 'true'}
        {'id': 1, 'city': 'Rome', '__op': 'r', '__lsn': '150', '__source_ts_ms': 5, '__deleted': 'false'}
        {'id': 2, 'city': 'Bern', '__op': 'r', '__lsn': null, '__source_ts_ms': 5, '__deleted': 'false'}
        """);
    shop.put(
        "rewritten.csv", "id,city,__deleted\n1,Rome,false\n2,Bern,false\n1,Oslo,false\n2,,true\n");
    put(
        shop,
        "airbyte.jsonl",
        """
        {'id': 1, 'city': 'Oslo', '_ab_cdc_lsn': 30, '_ab_cdc_updated_at': '2024-01-01T00:00:02Z', '_ab_cdc_deleted_at': null}
        {'id': 2, 'city': null, '_ab_cdc_lsn': 40, '_ab_cdc_updated_at': '2024-01-01T00:00:02Z', '_ab_cdc_deleted_at': '2024-01-01T00:00:02Z'}
        {'id': 1, 'city': 'Rome', '_ab_cdc_lsn': 10, '_ab_cdc_updated_at': '2024-01-01T00:00:02Z', '_ab_cdc_deleted_at': null}
        {'id': 2, 'city': 'Bern', '_ab_cdc_lsn': 10, '_ab_cdc_updated_at': '2024-01-01T00:00:01Z', '_ab_cdc_deleted_at': null}
        """);
    shop.put(
        "changes.csv",
        """
        id,city,_change_type,_commit_version
        1,Oslo,insert,10
        1,Rome,delete,10
        3,Graz,update_postimage,9
        3,Linz,update_preimage,9
        2,Bern,delete,9
        1,Rome,insert,1
        2,Bern,insert,1
        3,Linz,insert,1
        """);
    shop.put("moved.csv", "id,town,_change_type,_commit_version\n7,Oslo,insert,1\n");
    put(
        shop,
        "bytes.jsonl",
        "{'schema': {'fields': [{'field': 'after', 'type': 'struct', 'fields': [{'field': 'id', 'type': 'bytes'}]}]}, 'payload': {'op': 'c', 'after': {'id': '/wE='}, 'source': {'lsn': 1}}}");
    String mongo =
        "{'op': '%s', 'after': '{`_id`: {`$oid`: `65a%s`}, `city`: `%s`}', 'source': {'connector': 'mongodb', 'ts_ms': 1000, 'ord': %s}}\n";
    put(
        shop,
        "users.jsonl",
        mongo.formatted("u", 1, "Oslo", 3) + mongo.formatted("c", 1, "Rome", 1));

    Terminal.call("init", folder.resolve("data"), "--output", folder).exits(0);
    shop.put(
        "moved.csv",
        "id,town,_change_type,_commit_version\n7,Oslo,insert,1\n1,Oslo,update_postimage,2\n7,Oslo,update_preimage,2\n");
    shop.call("run").exits(0);

    for (String table : List.of("flat", "rewritten", "airbyte", "moved")) {
      assertThat(shop.rows(table)).as(table).singleElement().asString().startsWith("1,Oslo,");
    }
    assertThat(shop.rows("changes"))
        .containsExactlyInAnyOrder("1,Oslo,insert,10,true", "3,Graz,update_postimage,9,true");
    assertThat(shop.rows("bytes")).containsExactly("/wE=");
    assertThat(shop.rows("users")).containsExactly("65a1,Oslo");
  }

  @Test
  void aFlattenedFeedKeepsItsLargeValuesOrStops() {
    Shop shop = new Shop(folder);
    String yaml =
        """
        pipeline: shop
        bronze: { raw: { files: data } }
        silver:
          notes: { from: raw, columns: { id: int, text: string, at: { type: long, from: %s } }, key: id, latest_by: at }
        """;
    shop.put("a.csv", "id,text,__lsn,updated\n1,__debezium_unavailable_value,2,2\n1,long,1,1\n");
    shop.define(yaml.formatted("updated"));
    assertThat(shop.call("run").exits(1).err())
        .contains("stands for the value before", "delete_when: false");
    shop.define(yaml.formatted("__lsn"));
    shop.call("run").exits(0);
    assertThat(shop.rows("notes")).containsExactly("1,long,2");
  }

  @Test
  void encodingsWithoutASchemaAreNamed() {
    Shop shop = new Shop(folder);
    String event = "{'op': 'c', 'after': %s, 'source': {'connector': 'postgresql', 'lsn': %s}}\n";
    put(shop, "a.jsonl", event.formatted("{'shop.t.Value': {'id': 1}}", "{'long': 1}"));
    assertThat(Terminal.call("init", folder.resolve("data"), "--output", folder).exits(1).err())
        .contains("Avro's JSON encoding", "schema_registry");

    put(shop, "a.jsonl", event.formatted("{'id': 1, 'city': 'Oslo', 'price': 'BNI='}", 1));
    assertThat(Terminal.call("init", folder.resolve("data"), "--output", folder).exits(0).err())
        .contains("a decimal stays Base64", "decimal.handling.mode=string");
  }

  private static void put(Shop shop, String name, String json) {
    shop.put(name, json.replace('\'', '"').replace("`", "\\\""));
  }
}
