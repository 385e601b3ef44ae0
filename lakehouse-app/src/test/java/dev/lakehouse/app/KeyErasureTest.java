package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.testing.TestTraces;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Erasures from tables in which one record takes the place of another. */
class KeyErasureTest {
  private static final String ACCOUNTS =
      """
      pipeline: crm
      bronze:
        raw: { files: data }
      silver:
        accounts:
          from: raw
          columns: { id: long, email: { type: string, identifies: customer }, name: string, at: int, op: string }
          key: id
          latest_by: at
          delete_when: op = 'd'
      """;
  private static final String HEADER = "id,email,name,at,op\n";
  private static final String ORDERS =
      """
      pipeline: shop
      bronze:
        raw: { files: data }
      silver:
        orders:
          from: raw
          columns: { id: int, buyer: { type: string, identifies: customer }, item: string }
          key: id
        items:
          from: raw
          columns: { item: string, price: { type: int, min: 0 } }
          key: item
      """;

  @TempDir Path folder;

  @Test
  void aSubjectsKeysGoWithAllTheirRecordsAndStayOut() throws IOException {
    Shop shop = new Shop(folder);
    shop.define(ACCOUNTS);
    shop.put("a.csv", HEADER + "1,old@x.org,Hush,2,c\n2,bob@x.org,Bob,2,c\n3,cy@x.org,Hush,2,c\n");
    shop.put("b.csv", HEADER + "01,new@x.org,Hush,3,u\n3,new@x.org,Hush,3,u\n3,,,4,d\n");
    shop.call("run").exits(0);

    assertThat(shop.call("erase", "customer=new@x.org", "--yes").exits(0).out())
        .contains("Erased 5 records", "3 records of source \"raw\" named no erased subject");

    assertThat(shop.rows("accounts")).containsExactly("2,bob@x.org,Bob,2,c");
    assertThat(TestTraces.below(shop.lake(), "Hush|old@|new@")).isEmpty();
    shop.put("late.csv", HEADER + "1,older@x.org,Hush,1,c\n");
    assertThat(shop.call("run", "--json").exits(0).json().get("erased").asInt()).isEqualTo(1);
    assertThat(shop.rows("accounts")).containsExactly("2,bob@x.org,Bob,2,c");
  }

  @Test
  @Tag("sweep")
  void aKeyThatBecomesTheSubjectsGoesInThatRunAndReturnsOnceItIsForgotten() throws IOException {
    Shop shop = new Shop(folder);
    shop.define(ACCOUNTS.replace("id: long", "id: { type: string, mask: hash }"));
    Function<List<Object>, Terminal> call =
        arguments ->
            Terminal.callWith(
                    Map.of("LAKEHOUSE_MASK_KEY", "key"),
                    Stream.concat(Stream.of(arguments.get(0), folder), arguments.stream().skip(1))
                        .toArray())
                .exits(0);
    shop.put("a.csv", HEADER + "1,old@x.org,Hush,1,c\n2,bob@x.org,Bob,1,c\n");
    call.apply(List.of("run"));
    call.apply(List.of("erase", "customer=new@x.org", "--yes"));

    shop.put("b.csv", HEADER + "1,new@x.org,Hush,2,d\n");
    assertThat(call.apply(List.of("run")).err()).contains("took 1 more record");
    call.apply(List.of("run", "--env", "dev"));

    assertThat(shop.rows("accounts")).singleElement().asString().contains("Bob");
    assertThat(TestTraces.below(folder, "Hush")).allMatch(file -> file.startsWith("data/"));
    call.apply(List.of("erase", "customer=new@x.org", "--forget"));
    shop.put("c.csv", HEADER + "1,other@x.org,Di,3,c\n");
    call.apply(List.of("run"));
    assertThat(shop.rows("accounts")).hasSize(2);
  }

  @Test
  @Tag("sweep")
  void aSharedKeyKeepsItsRecordsAndStopsTheErasureIfAnOlderRowWouldReturn() throws IOException {
    Shop shop = new Shop(folder);
    shop.define(ORDERS);
    shop.put(
        "a.csv",
        "id,buyer,item,price\n1,bob,tea,2\n2,ann,tea,2\n3,bob,jam,4\n4,cy,jam,5\n5,bob,jam,-1\n");
    shop.call("run").exits(0);
    Map<Path, String> before = shop.lakeBytes();

    assertThat(shop.call("erase", "customer=cy", "--yes").exits(1).err())
        .contains("In table \"items\", an older row of the key \"jam\"", "build it in gold");
    assertThat(shop.lakeBytes()).isEqualTo(before);

    shop.call("erase", "customer=ann", "--yes").exits(0);
    assertThat(shop.rows("orders")).hasSize(4);
    assertThat(shop.rows("items")).containsExactlyInAnyOrder("tea,2", "jam,5");

    // As if that erasure had been killed before its last write.
    Lake lake = Lake.at(shop.lake());
    ErasedSubjects.of(lake)
        .withUnfinished(
            new ErasedSubjects.Unfinished(
                2,
                Map.of("raw", 0L),
                Set.of("silver/orders", "silver/items"),
                /* clearing= */ true,
                /* isPurge= */ false))
        .save(lake);
    assertThat(shop.call("erase", "customer=cy", "--yes").exits(1).err()).contains("\"jam\"");
    assertThat(ErasedSubjects.isUnfinished(lake)).isFalse();
    assertThat(shop.rows("items")).containsExactlyInAnyOrder("tea,2", "jam,5");
  }

  @Test
  @Tag("sweep")
  void aCompositeKeyOfExplodedRowsGoesWithTheRecordsThatWereDisplaced() {
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: shop
        bronze:
          raw: { files: data }
        silver:
          lines:
            from: raw
            explode: lines
            columns:
              id: int
              buyer: { type: string, identifies: customer }
              place: { type: long, sql: _index + 1 }
              item: { type: string, from: lines.item }
            key: [id, place]
        """);
    String order = "{\"id\":%d,\"buyer\":\"%s\",\"lines\":[{\"item\":\"tea\"}]}\n";
    shop.put(
        "a.jsonl",
        order.formatted(1, "bob") + order.formatted(2, "bob") + order.formatted(1, "ann"));
    shop.call("run").exits(0);

    shop.call("erase", "customer=ann", "--yes").exits(0);

    assertThat(shop.rows("lines")).containsExactly("2,bob,1,tea");
  }

  @ParameterizedTest
  @Tag("sweep")
  @ValueSource(strings = {"accounts", "open_accounts"})
  void aRowThatWouldFallBackToAnEarlierParentStopsTheErasure(String parent) throws IOException {
    Shop shop = new Shop(folder);
    String yaml =
        """
        pipeline: crm
        bronze:
          raw: { files: data/a.csv }
          raw_tickets: { files: data/t.csv }
        silver:
          accounts:
            from: raw
            columns: { id: long, email: { type: string, identifies: customer } }
            key: id
          tickets:
            from: raw_tickets
            columns: { id: int, account: { type: int, references: %s.id } }
            key: id
        gold:
          open_accounts: { sql: select id from accounts }
        """
            .formatted(parent);
    shop.define(yaml);
    shop.put("a.csv", "id,email\n1,bob\n2,ann\n3,cy\n");
    shop.put("t.csv", "id,account\n7,1\n7,2\n8,3\n8,1\n9,3\n");
    shop.call("run").exits(0);
    Map<Path, String> before = shop.lakeBytes();

    assertThat(shop.call("erase", "customer=ann", "--yes").exits(1).err())
        .contains("the key \"7\"", "give \"account\" \"identifies\"");
    shop.call("erase", "customer=ann", "--dry-run").exits(1);
    assertThat(shop.lakeBytes()).isEqualTo(before);

    shop.call("erase", "customer=cy", "--yes").exits(0);
    shop.define(yaml.replace("references:", "identifies: account, references:"));
    shop.call("erase", "customer=ann", "account=2", "--yes").exits(0);
    assertThat(shop.rows("tickets")).containsExactly("8,1");
  }

  @Test
  @Tag("sweep")
  void aSnapshotThatWouldVanishWithItsDeletesStopsTheErasure() {
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: crm
        bronze:
          raw: { files: data }
        silver:
          people:
            from: raw
            columns: { id: { type: string, identifies: customer }, day: date }
            key: id
            snapshot: { as_of: day }
        """);
    shop.put("a.csv", "id,day\nann,2024-01-01\nbob,2024-01-01\n");
    shop.put("b.csv", "id,day\nann,2024-01-02\n");
    shop.call("run").exits(0);

    assertThat(shop.call("erase", "customer=ann", "--yes").exits(1).err())
        .contains("would come back", "the last snapshot has only records that would be erased");
    shop.call("erase", "customer=bob", "--yes").exits(0);
  }

  @Test
  @Tag("sweep")
  void anEscapedSubjectIsFoundInADroppedTable() throws IOException {
    Shop shop = new Shop(folder);
    shop.define(
        ORDERS + "gold:\n  buyers: { sql: select to_json(struct(buyer)) as buyer from orders }\n");
    shop.put("a.csv", "id,buyer,item,price\n1,CORP\\hush,tea,2\n2,bob,jam,2\n");
    shop.call("run").exits(0);
    shop.define(ORDERS);
    shop.call("run").exits(0);

    shop.call("erase", "customer=CORP\\hush", "--yes").exits(0);

    assertThat(TestTraces.below(shop.lake(), "hush")).isEmpty();
    assertThat(shop.rows("orders")).containsExactly("2,bob,jam");
  }
}
