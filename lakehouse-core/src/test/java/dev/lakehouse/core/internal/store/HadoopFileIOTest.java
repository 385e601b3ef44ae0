package dev.lakehouse.core.internal.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Documents;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.testing.TestStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HadoopFileIOTest {
  @TempDir Path folder;

  @AfterEach
  void restore() {
    TestStore.restore();
  }

  @ParameterizedTest
  @ValueSource(strings = {"s3a", "abfss"})
  void aDocumentIsTheOldOrTheNewWhereverTwoWritersInARowStop(String scheme) throws IOException {
    int cuts = 0;
    for (int first = 0; first < 10; first++) {
      for (int second = 0; second < 10; second++) {
        Path file = TestStore.path(scheme, folder.resolve(first + "-" + second + "/ledger.json"));
        Documents.write(file, "one");
        cuts += writeUntilCutOff(file, "two", first);
        String between = Documents.read(file, String.class);
        cuts += writeUntilCutOff(file, "three", second);

        assertThat(between).isIn("one", "two");
        assertThat(Documents.exists(file)).isTrue();
        assertThat(Documents.read(file, String.class)).isIn(between, "three");
      }
    }
    assertThat(cuts).isBetween(20, 180);
  }

  @Test
  void aStoreThatDoesNotAnswerNeverPassesForAnEmptyOne() throws IOException {
    Path file = TestStore.path("s3a", folder.resolve("ledger.json"));
    Documents.write(file, "one");
    TestStore.cutOffAfter(-1, "");

    assertThatThrownBy(() -> Files.exists(file))
        .hasMessageContaining("the store cannot be reached");
    assertThatThrownBy(() -> Folders.list(file.getParent()))
        .hasMessageContaining("the store cannot be reached");
  }

  @Test
  void aWriterThatCouldNotRenewItsLeaseWritesNothingMore() throws Exception {
    Path lake = TestStore.path("s3a", folder);
    try (Lease lease = Lease.take(lake, lake.resolve("locks"), Duration.ofSeconds(2))) {
      TestStore.cutOffAfter(-1, "");
      Thread.sleep(1600);
      TestStore.restore();

      assertThatThrownBy(() -> Documents.write(lake.resolve("ledger.json"), "late"))
          .hasMessageStartingWith("This run has lost its lock");
      assertThat(folder.resolve("ledger.json")).doesNotExist();
    }
  }

  @Test
  void aWriterWhoseLockWasDeletedStopsAndDoesNotPutItBack() throws Exception {
    Path lake = TestStore.path("s3a", folder);
    try (Lease lease = Lease.take(lake, lake.resolve("locks"), Duration.ofSeconds(24))) {
      Folders.delete(folder.resolve("locks"));
      for (int i = 0; i < 300 && lease.isHeld(); i++) {
        Thread.sleep(50);
      }

      assertThat(folder.resolve("locks")).doesNotExist();
      assertThatThrownBy(() -> Folders.delete(lake.resolve("staging")))
          .hasMessageStartingWith("This run has lost its lock");
    }
  }

  private static int writeUntilCutOff(Path file, String document, int writes) {
    TestStore.cutOffAfter(writes, "");
    try {
      Documents.write(file, document);
    } catch (IOException | LakehouseException e) {
      assertThat(e).hasMessageContaining("cut off");
    }
    return TestStore.restore() ? 1 : 0;
  }
}
