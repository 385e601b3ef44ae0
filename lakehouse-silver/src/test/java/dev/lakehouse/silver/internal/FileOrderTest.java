package dev.lakehouse.silver.internal;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.testing.TestFiles;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileOrderTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          b a                              | b a                              |
          2024-09-10 fix 2024-09-01        | 2024-09-01 2024-09-10 fix        |
          x_20240910 day=2024-09-01/y      | day=2024-09-01/y x_20240910      |
          2024-09-10 2024-09 2024-08       | 2024-08 2024-09-10 2024-09       |
          2024-9-10 2024-9-2               | 2024-9-2 2024-9-10               |
          p-9 p-10 q-1                     | p-9 p-10 q-1                     |
          p-10 p-9                         | p-10 p-9                         | p-9 p-10
          2024-09-01_1700 2024-09-01_0900  | 2024-09-01_1700 2024-09-01_0900  | 2024-09-01_0900 2024-09-01_1700
          15.09.2024 01.10.2024            | 15.09.2024 01.10.2024            |
          01.10.2024 15.09.2024            | 01.10.2024 15.09.2024            | 15.09.2024 01.10.2024
          12-31-2024 01-01-2025            | 12-31-2024 01-01-2025            |
          """)
  void aDateOrdersFilesAndANumberRaisesADoubt(String landed, String ranked, String inDoubt) {
    List<Segment> files = Stream.of(landed.split(" ")).map(FileOrderTest::file).toList();

    assertThat(names(FileOrder.ranked(rules(""), files))).isEqualTo(ranked);
    assertThat(FileOrder.inDoubt(rules(""), files, any -> true).stream().map(FileOrderTest::names))
        .containsExactlyElementsOf(Stream.ofNullable(inDoubt).toList());
    assertThat(FileOrder.differsFromLanding(rules(", latest_by: n"), files)).isFalse();
  }

  private ContractRules rules(String more) {
    return TestFiles.pipeline(
            folder,
            "{ pipeline: p, bronze: { raw: { files: d } }, silver: { t: { from: raw, columns: { id: int, n: int }, key: id%s } } }"
                .formatted(more))
        .pipeline()
        .silverTables()
        .get(0)
        .contract();
  }

  private static String names(List<Segment> files) {
    return files.stream().map(Segment::name).collect(joining(" "));
  }

  private static Segment file(String name) {
    return new File(name, 1, "raw", 1, Instant.EPOCH, Map.of(), "", 0, 0);
  }

  private record File(
      String name,
      long run,
      String source,
      long number,
      Instant landed,
      Map<String, String> constants,
      String sha256,
      long bytes,
      long records)
      implements Segment {}
}
