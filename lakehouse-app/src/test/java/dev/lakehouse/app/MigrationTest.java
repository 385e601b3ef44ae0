package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.lake.Documents;
import dev.lakehouse.core.internal.lake.InputVersions;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Operation;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How a lake of an earlier format becomes one of the present. */
class MigrationTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"format-1", "format-1-many", "format-2"})
  void readingWritesNothingAndTheFirstRunRaisesTheFormat(String lake) throws IOException {
    Shop shop = ReleasedLakesTest.copyOf(lake, folder);
    Map<String, String> before = TestFiles.contentOf(shop.lake());

    shop.call("plan").exits(0);
    shop.call("history").exits(0);
    shop.call("show", "sales", "--run", 1).exits(0);
    shop.call("verify", "--deep").exits(0);
    shop.call("vacuum", "--dry-run").exits(0);
    assertThat(TestFiles.contentOf(shop.lake())).isEqualTo(before);

    requireUnchangedAndRaised(shop);
  }

  @ParameterizedTest
  @Tag("sweep")
  @ValueSource(strings = {"format-1-many", "format-2"})
  void aKillAtAnyWriteLeavesALakeThatTheNextRunFinishes(String lake) throws IOException {
    List<String> rows = ReleasedLakesTest.copyOf(lake, folder.resolve("whole")).rows("sales");
    int write = 0;
    for (boolean isKilled = true; isKilled; ) {
      Shop shop = ReleasedLakesTest.copyOf(lake, folder.resolve("killed-" + ++write));
      isKilled = CrashTest.fails(shop, "upgrade", write, /* diskIsFull= */ false);

      assertThat(shop.rows("sales")).as("after a fault at write %d", write).isEqualTo(rows);
      requireUnchangedAndRaised(shop);
      shop.call("verify").exits(0);
    }
    assertThat(write).isGreaterThan(2);
  }

  @Test
  void aRollbackToARunOfAnEarlierFormatRecordsTheInputsOfItsTables() throws IOException {
    Shop shop = ReleasedLakesTest.copyOf("format-2", folder);
    requireUnchangedAndRaised(shop);

    shop.call("rollback", "--to", 1).exits(0);

    RunRecord run = Lake.at(shop.lake()).runs().last().orElseThrow();
    assertThat(run.operation()).isEqualTo(Operation.ROLLBACK);
    assertThat(run.tables().get("totals").inputs())
        .isEqualTo(new InputVersions(Map.of(), Map.of("sales", 1L)));
    assertThat(run.tables().get("sales").inputs())
        .isEqualTo(new InputVersions(run.sources(), Map.of()));
    assertThat(run.staleTables()).isEmpty();
    assertThat(shop.call("plan").out()).contains("1 file to add and 1 to take out");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          published | "pace": {},    | 0 | 1 | RUN
          blocked   | ''             | 0 | 1 | RUN
          published | "restores": 1, | 0 | 1 | ROLLBACK
          published | ''             | 0 | 7 | OPTIMIZE
          published | ''             | 2 | 1 | ERASE
          published | ''             | 0 | 1 | REPAIR
          """)
  void anOldRecordShowsItsOperation(
      String status, String field, int erased, int optimized, Operation operation) {
    Path file = folder.resolve("000007.json");
    TestFiles.write(
        file,
        """
        { "run": 7, "pipeline": "p", "status": "%s", %s "started": "", "exports": {}, "problems": [], "warnings": [],
          "sources": { "raw": { "erased": %s } }, "tables": { "t": { "built_in_run": 1, "optimized_in_run": %s } } }
        """
            .formatted(status, field, erased, optimized));

    assertThat(Documents.read(file, RunRecord.class).operation()).isEqualTo(operation);
  }

  private static void requireUnchangedAndRaised(Shop shop) {
    assertThat(shop.call("run", "--json").json().get("status").asText()).isEqualTo("unchanged");
    assertThat(shop.lake().resolve("lake.json")).content().contains(": " + Lake.FORMAT_VERSION);
  }
}
