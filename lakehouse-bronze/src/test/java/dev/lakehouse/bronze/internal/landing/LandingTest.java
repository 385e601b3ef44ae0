package dev.lakehouse.bronze.internal.landing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Iterables;
import com.google.common.hash.Hashing;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LandingTest {
  private static final String DATA = "files: data";

  private TestBronze bronze;

  @BeforeEach
  void makeFolder(@TempDir Path folder) {
    bronze = new TestBronze(folder.resolve("a [folder] *"));
  }

  @Test
  void keepsAByteExactCopyAndRecordsIt() throws IOException {
    byte[] bytes = "\ufeffa;b\r\n1;2\r\n\r\n3;\"é".getBytes(UTF_8);
    TestFiles.write(bronze.folder().resolve("data/2024/x.csv"), bytes);

    bronze.land(DATA);

    BronzeFile file = Iterables.getOnlyElement(bronze.files());
    assertThat(file.copy()).hasBinaryContent(bytes);
    assertThat(file.name()).isEqualTo("2024/x.csv");
    assertThat(Ledger.of(bronze.lake(), "raw").current().get(0).sha256())
        .isEqualTo(Hashing.sha256().hashBytes(bytes).toString());
    assertThat(file.size()).isEqualTo(bytes.length);
    assertThat(file.schema().dialect().syntax().delimiter()).isEqualTo(';');
    assertThat(file.schema().records()).isEqualTo(2);
    assertThat(file.header()).containsExactly("a", "b");
  }

  @Test
  void skipsAndListsArtifactsButNotOddlyNamedData() throws IOException {
    List<String> artifacts =
        List.of("a.csv:Zone.Identifier", ".DS_Store", "~$book.xlsx", "x.csv.part", "_SUCCESS");
    Stream.concat(artifacts.stream(), Stream.of("_march.csv", "states_10:05.csv"))
        .forEach(name -> bronze.put("data/" + name, "name\n" + name));
    bronze.put("data/empty.csv", "");

    Landing landing = bronze.land(DATA);

    assertThat(bronze.names()).containsExactly("_march.csv", "states_10:05.csv");
    assertThat(landing.summary().skipped())
        .hasSize(6)
        .containsKeys(artifacts.toArray(String[]::new))
        .containsEntry("empty.csv", "an empty file");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      data/*.csv                   | a.csv
      data/**/*.csv                | a.csv b/a.csv b/c/d.csv
      data/**/b/**/*.csv           | b/a.csv b/c/d.csv
      data/**/c/**/*.csv           | b/c/d.csv
      "data/{**/a,x}.csv"          | a.csv b/a.csv
      data/*/*.csv                 | b/a.csv
      data/b*                      | b/a.csv b/c/d.csv
      "data/{a,e*}.*"          | a.csv e[1].tsv
      "data/e[1].tsv"              | e[1].tsv
      [data/a.csv, data/b/a.csv]   | a.csv b/a.csv
      .                            | data/a.csv data/b/a.csv data/b/c/d.csv data/e[1].tsv
      """)
  void namesFilesByTheirPathBelowTheSourcesFolder(String files, String names) throws IOException {
    Stream.of("a.csv", "b/a.csv", "b/c/d.csv", "e[1].tsv")
        .forEach(name -> bronze.put("data/" + name, "name\n" + name));

    bronze.land("files: " + files);
    bronze.land("files: " + files);

    assertThat(bronze.names()).containsExactly(names.split(" "));
  }

  @Test
  void aPatternThatMatchesNothingIsAnErrorOnlyWhileBronzeIsEmpty() throws IOException {
    assertThatThrownBy(() -> bronze.land("files: data/*.csv"))
        .hasMessageContaining("No file matches \"data/*.csv\" of source \"raw\"");

    Path file = bronze.put("data/a.csv", "a\n1");
    bronze.land("files: data/*.csv");
    Files.delete(file);

    assertThat(bronze.land("files: data/*.csv").warnings())
        .singleElement()
        .asString()
        .contains("keep their rows");
    assertThat(bronze.names()).containsExactly("a.csv");
  }

  @Test
  void newContentUnderAKnownNameReplacesItEvenWithTheSameSizeAndTime() throws IOException {
    Path file = bronze.put("data/a.csv", "a\n1");
    FileTime modified = Files.getLastModifiedTime(file);
    String before = bronze.land(DATA).summary().content();
    Path oldCopy = bronze.files().get(0).copy();
    assertThat(bronze.land(DATA).bytesToStage()).isZero();

    Files.setLastModifiedTime(bronze.put("data/a.csv", "a\n2"), modified);

    assertThat(bronze.land(DATA).summary().content()).isNotEqualTo(before);
    assertThat(Iterables.getOnlyElement(bronze.files()).copy()).hasContent("a\n2");
    assertThat(oldCopy).hasContent("a\n1");
  }

  @Test
  void theSameContentUnderANewNameLoadsOnlyOnRequest() throws IOException {
    bronze.put("data/a.csv", "a\n1");
    bronze.put("data/b.csv", "a\n1");

    assertThat(bronze.land(DATA).summary().skipped().get("b.csv"))
        .startsWith("the same content as \"a.csv\"");
    assertThat(bronze.land(DATA + ", same_content: load").summary().landed())
        .containsExactly("b.csv");
  }

  @Test
  void aFileThatGrowsWhileItLandsIsLeftForTheNextRun() throws IOException {
    bronze.put("data/a.csv", "a\n1\n");

    Landing first = bronze.land(DATA, bytes -> bronze.put("data/a.csv", "a\n1\n2\n"));
    assertThat(first.summary().skipped().get("a.csv")).contains("still being written");
    assertThat(bronze.files()).isEmpty();

    bronze.land(DATA);
    assertThat(Iterables.getOnlyElement(bronze.files()).schema().records()).isEqualTo(2);
  }

  @Test
  void changedOptionsApplyToFilesThatHaveLeftTheInput() throws IOException {
    Path file = bronze.put("data/a.csv", "a~b\n1~2");
    bronze.land(DATA);
    Files.delete(file);

    bronze.land(DATA + ", delimiter: '~'");

    assertThat(bronze.files().get(0).header()).containsExactly("a", "b");
  }

  @Test
  void aLostCopyIsLandedAgainFromTheInput() throws IOException {
    bronze.put("data/a.csv", "a\n1");
    bronze.land(DATA);
    Files.delete(bronze.files().get(0).copy());

    bronze.land(DATA);

    assertThat(Iterables.getOnlyElement(bronze.files()).copy()).hasContent("a\n1");
  }

  @Test
  void refusesABinaryFileByName() {
    TestFiles.write(
        bronze.folder().resolve("data/photo.png"),
        new byte[] {(byte) 0x89, 'P', 'N', 'G', 0, 0, 0, 13});

    assertThatThrownBy(() -> bronze.land(DATA))
        .hasMessageStartingWith("Cannot read \"photo.png\" of source \"raw\": it is binary");
  }

  @Test
  void aFileThatIsRemovedBetweenListingAndReadingIsLeftOut() throws IOException {
    bronze.put("data/a.csv", "id\n1\n");
    Path second = bronze.put("data/b.csv", "id\n2\n");

    Landing landing = bronze.land("files: data", bytes -> second.toFile().delete());

    assertThat(bronze.names()).containsExactly("a.csv");
    assertThat(landing.summary().skipped())
        .containsEntry("b.csv", "it was removed before it could be read");
  }
}
