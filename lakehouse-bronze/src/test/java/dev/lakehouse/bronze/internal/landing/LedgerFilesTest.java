package dev.lakehouse.bronze.internal.landing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.FileSchemas;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.ledger.LedgerFiles;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LedgerFilesTest {
  private static final int MANY = LedgerFiles.MOST_IN_THE_HEAD + 1;

  @TempDir Path folder;
  private TestBronze bronze;
  private Path source;

  @BeforeEach
  void landOneFile() throws IOException {
    bronze = new TestBronze(folder);
    bronze.put("data/first.csv", "id,price\n1,2.5\n");
    bronze.land("files: data");
    source = bronze.lake().bronze("raw");
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void anyHistoryOfChangesIsReadBackAsItWasSaved(long seed) throws IOException {
    Random random = new Random(seed);
    Map<Long, LedgerEntry> entries = new TreeMap<>(Map.of(1L, read().entry(1)));
    Map<String, Ledger.Duplicate> duplicates = new HashMap<>();
    for (int save = 0; save < 40; save++) {
      Ledger ledger = read();
      for (int i = random.nextInt(random.nextBoolean() ? 5 : 2 * MANY); i >= 0; i--) {
        LedgerEntry known = ledger.entry(1 + random.nextInt(entries.size()));
        String name = random.nextInt(2000) + ".csv";
        LedgerEntry entry =
            switch (random.nextInt(5)) {
              case 0 ->
                  known.withState(LedgerEntry.State.values()[random.nextInt(3)]).withStamp("s" + i);
              case 1 -> known.detected("options " + save, schemas(known, "c" + random.nextInt(3)));
              default -> next(ledger, name);
            };
        if (random.nextInt(6) == 0 && ledger.latest(name).isEmpty()) {
          duplicates.put(name, new Ledger.Duplicate("hash", "s" + save));
          ledger.putDuplicate(name, duplicates.get(name));
        } else {
          ledger.put(entry);
          entries.put(
              entry.sequence(), entry.detected(entry.options(), List.copyOf(entry.schemas())));
          duplicates.remove(entry.name());
        }
      }
      byte[] head = Files.readAllBytes(source.resolve("ledger.json"));
      List<LedgerEntry> before = whole(read());
      ledger.save();

      Ledger again = read();
      assertThat(whole(again)).isEqualTo(List.copyOf(entries.values()));
      for (int i = 0; i < 2000; i++) {
        assertThat(again.duplicate(i + ".csv").orElse(null)).isEqualTo(duplicates.get(i + ".csv"));
      }
      // As a crash before the commit leaves it, or a reader sees it that took the head before.
      byte[] saved = Files.readAllBytes(source.resolve("ledger.json"));
      Files.write(source.resolve("ledger.json"), head);
      assertThat(whole(read())).isEqualTo(before);
      Files.write(source.resolve("ledger.json"), saved);
    }
    assertThat(parts("index")).hasSizeLessThan(10);
  }

  @Test
  void oneMoreFileReadsNoSegmentAndWritesOnlyTheHead() throws IOException {
    grow(3000);
    for (Path segment : parts("segment")) {
      Files.delete(segment);
    }
    Map<String, String> before = TestFiles.contentOf(source.resolve("ledger"));
    bronze.put("data/second.csv", "id,price,more\n2,1,x\n");

    Landing landing = bronze.land("files: data");

    assertThat(landing.warnings()).singleElement().asString().contains("1 new column");
    assertThat(landing.changesSince(Optional.empty()).current())
        .hasSize(3002)
        .allMatch(file -> file.records() == 1);
    assertThat(TestFiles.contentOf(source.resolve("ledger"))).isEqualTo(before);
    assertThat(Files.size(source.resolve("ledger.json"))).isLessThan(3000);
    assertThatThrownBy(() -> bronze.files().get(5).schema())
        .hasMessageContainingAll("segment-", "is missing", "repair");
  }

  @Test
  void aLargeIndexIsNotWrittenAgainForSmallOnes() throws IOException {
    grow(3000);
    Path large = parts("index").get(0);
    for (int i = 0; i < 20; i++) {
      grow(MANY);
    }
    assertThat(parts("index")).contains(large).hasSizeLessThan(8);
    assertThat(read().all()).hasSize(3001 + 20 * MANY);
  }

  private void grow(int files) throws IOException {
    Ledger ledger = read();
    for (int i = 0; i < files; i++) {
      ledger.put(next(ledger, "old-" + ledger.nextSequence() + ".csv"));
    }
    ledger.save();
  }

  private static LedgerEntry next(Ledger ledger, String name) {
    LedgerEntry first = ledger.entry(1);
    String hash = "%064d".formatted(ledger.nextSequence());
    return new LedgerEntry(
        ledger.nextSequence(),
        1,
        name,
        hash,
        7,
        LedgerEntry.copyFor(name, hash, null),
        ledger.nextLandedAt(),
        LedgerEntry.State.CURRENT,
        "stamp",
        first.options(),
        List.copyOf(first.schemas()),
        null);
  }

  private static List<FileSchema> schemas(LedgerEntry entry, String column) {
    FileSchema first = entry.schemas().get(0);
    return List.of(first.withNames(List.of(column), List.of(column + ".x")), first);
  }

  /** With the outlines held to the schemas. */
  private static List<LedgerEntry> whole(Ledger ledger) {
    List<LedgerEntry> entries = new ArrayList<>();
    for (LedgerEntry entry : ledger.all()) {
      List<FileSchema> schemas = List.copyOf(entry.schemas());
      assertThat(FileSchemas.of(entry.schemas()).members())
          .isEqualTo(FileSchemas.of(schemas).members());
      entries.add(entry.detected(entry.options(), schemas));
    }
    return entries;
  }

  private List<Path> parts(String kind) throws IOException {
    return Folders.list(source.resolve("ledger")).stream()
        .filter(file -> file.getFileName().toString().startsWith(kind))
        .toList();
  }

  private Ledger read() {
    return Ledger.of(bronze.lake(), "raw");
  }
}
