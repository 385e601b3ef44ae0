package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.silver.Contract;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HelperColumnsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "format: delta",
        "format: parquet, key: id, layout: { partition_by: size }",
        "key: id, latest_by: seq",
        "key: id, latest_by: seq, delete_when: secret = 'gone', history: true",
        "layout: { cluster_by: [id, size] }"
      })
  @Tag("sweep")
  void noFileOfTheTableHasAHelperAndAnIncrementEqualsARebuild(String keys) throws IOException {
    Shop shop = new Shop(folder);
    shop.define(
        """
        pipeline: shop
        bronze: { raw: { files: data } }
        silver:
          t: { from: raw, %s, columns: {
            secret: { type: string, keep: false, required: true }, id: int, seq: { type: int, keep: false },
            size: { type: int, sql: length(secret) }, price: { type: int%s } } }
        """
            .formatted(keys, keys.contains("history") ? "" : ", impute: { value: 0 }"));
    shop.put("a.csv", "secret,id,seq,price\nhush,1,5,\nhushed,2,1,3\n,3,1,1\n");
    shop.call("run").exits(0);
    shop.put("b.csv", "secret,id,seq,price\nolder,1,4,9\nsh,2,2,4\n");
    shop.call("run").exits(0);
    shop.put("c.csv", "secret,id,seq,price\nshhh,4,1,1\n");
    shop.call("run").exits(0);
    shop.call("retract", "c.csv").exits(0);
    shop.call("run").exits(0);
    shop.call("optimize").exits(0);
    List<String> updated = shop.rows("t");

    shop.call("run", "--full-refresh").exits(0);

    assertThat(shop.rows("t"))
        .containsExactlyInAnyOrderElementsOf(updated)
        .anyMatch(
            row ->
                row.startsWith(keys.contains("key") && !keys.contains("seq") ? "1,5,9" : "1,4,"));
    try (Stream<Path> files = Files.walk(shop.lake().resolve("silver"))) {
      assertThat(
              files.filter(
                  file -> file.toString().matches(".*/silver/t(_history)?/.*part-.*parquet")))
          .isNotEmpty()
          .allSatisfy(
              file ->
                  assertThat(TestSpark.session().read().parquet(file.toString()).columns())
                      .contains("id")
                      .doesNotContain("secret", "seq"));
    }
  }

  @Test
  void aContractOnADatasetLeavesItsHelpersOut() {
    Contract contract =
        Contract.builder()
            .column("id", "long", column -> column.keep(false))
            .column("next", "long", column -> column.sql("id + 1"))
            .build();

    assertThat(TestSpark.lines(contract.apply(TestSpark.session().range(1).toDF()).accepted()))
        .containsExactly("1");
  }
}
