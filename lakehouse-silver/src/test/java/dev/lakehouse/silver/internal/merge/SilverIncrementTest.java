package dev.lakehouse.silver.internal.merge;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SilverIncrementTest {
  private static final String COLUMNS = "columns: { id: int, day: int }\n";

  @TempDir Path folder;

  /** A row is an id and a day. The file that went was the table's first. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
                                  |         | 1:1 2:1 | 1:1 x:1 | 1:1 1:1 2:1 | 0
                                  | 1:1 x:1 | 1:1 2:1 | 3:1     | 1:1 2:1 3:1 | 0
          key: id                 |         | 1:5 2:1 | 1:1 1:2 | 1:2 2:1     | 2
          key: id;latest_by: day  |         | 1:5 2:1 | 1:1 2:2 | 1:5 2:2     | 2
          key: id;latest_by: day;layout: { sort_by: day } | | 1:5 2:1 | 1:1 2:2 | 1:5 2:2 | 2
          key: id                 | 3:1     | 1:1     | 2:1     | 1:1 2:1     | 0
          key: id                 | 1:1     | 1:2     | 1:3     | 1:3         | 1
          key: id;latest_by: day  | 1:9     | 1:2     | 2:1     |             |
          """)
  void anUpdateGivesTheRowsAndCountsOfABuildOrSaysThatItCannot(
      String keys, String went, String stayed, String came, String rows, Long duplicates)
      throws IOException {
    TestContract contract =
        new TestContract(folder, COLUMNS + (keys == null ? "" : keys.replace(';', '\n')));
    List<List<String>> before =
        Stream.of(went, stayed).filter(Objects::nonNull).map(SilverIncrementTest::cells).toList();

    Optional<SilverBuild.Result> updated =
        contract.update(
            contract.applyToFiles(before, before.stream().mapToInt(List::size).sum()),
            contract.apply(cells(came).toArray(String[]::new)),
            went == null
                ? Optional.empty()
                : Optional.of(contract.apply(cells(went).toArray(String[]::new))));

    assertThat(updated.isPresent()).isEqualTo(rows != null);
    if (rows != null) {
      SilverBuild.Result result = updated.orElseThrow();
      assertThat(TestSpark.lines(TableRows.all(result.table().all())))
          .containsExactlyInAnyOrderElementsOf(cells(rows));
      assertThat(result.account().duplicates()).isEqualTo(duplicates);
      assertThat(result.account().read()).isEqualTo(cells(stayed + " " + came).size());
      assertThat(result.quarantine().rows()).isEqualTo(came.contains("x") ? 1 : 0);
    }
  }

  private static List<String> cells(String rows) {
    return List.of(rows.replace(':', '|').split(" "));
  }
}
