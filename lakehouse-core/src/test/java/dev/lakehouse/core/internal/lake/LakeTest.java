package dev.lakehouse.core.internal.lake;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LakeTest {
  @TempDir Path folder;

  @Test
  void aWriterThatKeepsNothingLeavesNoFolderBehind() {
    try (Workspace workspace = Workspace.open(Lake.at(folder.resolve("a/b/lake")))) {
      TestFiles.write(workspace.staging().resolve("half"), "x");
    }

    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aSecondWriterIsRefusedUntilTheFirstIsDone() throws IOException {
    Lake lake = Lake.at(folder);
    try (Workspace first = Workspace.open(lake)) {
      first.lake().mark();
      Path staged = TestFiles.write(first.staging().resolve("half"), "x");

      assertThatThrownBy(() -> Workspace.open(lake)).hasMessageContaining("Another run is writing");
      assertThat(staged).exists();
    }
    try (Workspace second = Workspace.open(lake)) {
      assertThat(second.staging()).isEmptyDirectory();
    }
  }

  @Test
  void carriesItsFormatVersionAndRefusesALaterOne() throws IOException {
    try (Workspace workspace = Workspace.open(Lake.at(folder))) {
      workspace.lake().mark();
    }
    assertThat(folder.resolve("lake.json")).content().contains("\"format_version\" : 3");

    TestFiles.write(folder.resolve("lake.json"), "{\"format_version\": 4}");
    assertThatThrownBy(() -> Lake.at(folder)).hasMessageContaining("has format version 4");
  }

  @Test
  void doesNotTakeOverAFolderWithSomeoneElsesTables() {
    TestFiles.write(folder.resolve("gold/sales/part-0.parquet"), "x");

    assertThatThrownBy(() -> Lake.at(folder)).hasMessageContaining("may hold other data");
  }

  @Test
  void aFailedReplacementKeepsTheOldContent() {
    Path file = TestFiles.write(folder.resolve("f"), "old");

    assertThatThrownBy(
            () ->
                Folders.replace(
                    file,
                    out -> {
                      out.write(new byte[100_000]);
                      throw new IOException("disk full");
                    }))
        .hasMessage("disk full");

    assertThat(file).hasContent("old");
    assertThat(folder.toFile().list()).containsExactly("f");
  }

  @Test
  void aDocumentWithoutARequiredPartIsDamaged() throws IOException {
    Path file = folder.resolve("owner.json");
    Files.writeString(file, "{\"pipeline\": \"shop\", \"inputs\": {}}");
    assertThat(Documents.ifSound(file, Owner.class)).contains(new Owner("shop", Map.of(), null));
    Files.writeString(file, "{\"pipeline\": \"shop\"}");
    assertThat(Documents.ifSound(file, Owner.class)).isEmpty();
    Files.writeString(file, "{\"pipeline\": null, \"inputs\": {}}");
    assertThat(Documents.ifSound(file, Owner.class)).isEmpty();
  }
}
