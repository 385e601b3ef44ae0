package dev.lakehouse.core.internal.lake;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RunLogTest {
  @TempDir Path folder;
  private RunLog log;

  @BeforeEach
  void recordManyRuns() throws IOException {
    log = new RunLog(folder.resolve("runs"), folder.resolve("spare"), () -> 1L);
    for (int run = 1; run <= 105; run++) {
      log.add(RunRecord.lost(run, "p"));
    }
  }

  @Test
  void theRunsAfterTheCheckpointAreFoundAndGetTheirSpares() throws IOException {
    Documents.write(log.file(106), RunRecord.lost(106, "p"));
    // Only a listing would find this one.
    Documents.write(log.file(900), RunRecord.lost(900, "p"));

    assertThat(log.nextNumber()).isEqualTo(107);
    assertThat(log.newestFirst().map(RunRecord::run)).hasSize(106).startsWith(106L, 105L);
    log.keepBackups();
    assertThat(folder.resolve("spare/000106.json")).exists();
    assertThat(log.inspect(0, "p")).as("verify lists them all").isNotEmpty();
  }

  @Test
  void aLostRecordIsNoCrash() throws IOException {
    Files.delete(log.file(105));

    assertThat(log.nextNumber()).isEqualTo(106);
    assertThatThrownBy(log::last).hasMessageContaining("000105.json is missing");
  }

  @Test
  void anEditThatIsRepeatedAfterAKillLeavesNoEarlierCopyInAStore() throws IOException {
    UnaryOperator<RunRecord> erase = run -> run.withProblems(List.of());
    boolean isKilled = true;
    for (int writes = 0; isKilled; writes++) {
      Path lake = folder.resolve("killed-" + writes);
      RunLog inStore = Lake.possiblyDamaged(TestStore.path("abfss", lake)).runs();
      inStore.add(RunRecord.lost(1, "p").withProblems(List.of("ann@x.org")));
      TestStore.cutOffAfter(writes, "");
      isKilled = catchThrowable(() -> inStore.edit(erase)) != null;
      TestStore.restore();

      inStore.edit(erase);

      try (Stream<Path> files = Files.walk(lake)) {
        assertThat(files.filter(Files::isRegularFile))
            .as("after %d writes", writes)
            .allSatisfy(file -> assertThat(file).content().doesNotContain("ann@x.org"));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"{\"run\": 1", "{\"run\": 500}", "{}"})
  void aWrongCheckpointCountsAsNone(String text) {
    TestFiles.write(folder.resolve("spare/checkpoint.json"), text);

    assertThat(log.nextNumber()).isEqualTo(106);
  }
}
