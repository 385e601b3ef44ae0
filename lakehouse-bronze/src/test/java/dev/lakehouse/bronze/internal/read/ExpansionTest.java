package dev.lakehouse.bronze.internal.read;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Streams;
import dev.lakehouse.bronze.internal.landing.TestBronze;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestPacks;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The rows that records expand to, as values, then the problem, ordinal, position and part. */
class ExpansionTest {
  private TestBronze bronze;

  @BeforeEach
  void makeFolder(@TempDir Path folder) {
    bronze = new TestBronze(folder);
  }

  @Test
  void eachElementIsARowAndEachRecordGivesAtLeastOne() throws IOException {
    land(
        "a.json",
        """
        {"id": 1, "Items": [{"sku": "a"}, [5], {}]}
        {"id": 2, "items": []}
        {"id": 3, "items": null}
        {"id": 4}
        {"id": 5, "items": {"sku": "b"}}
        {"id": oops}
        """);
    assertThat(rows(new Expansion.Explode("items", false), "id", "items.sku", "_index"))
        .containsExactly(
            "1|a|0|null|0|0|items[0]",
            "1|null|1|an element of \"items\" is not an object|1|1|items[1]",
            "1|null|2|null|2|2|items[2]",
            "2|null|null|null|0|null|null",
            "3|null|null|null|0|null|null",
            "4|null|null|the record has no \"items\" to explode|0|null|null",
            "5|null|null|\"items\" is not an array|0|null|null",
            "null|null|null|the record is not valid JSON (Unrecognized token)|0|null|null");
    assertThat(rows(new Expansion.Explode("items", true), "id").get(5))
        .isEqualTo("4|null|0|null|null");
  }

  @Test
  void aPathLeadsThroughArraysAndEachLevelCanBeRead() throws IOException {
    land(
        "a.json",
        """
        {"o": {"id": 1, "lines": [{"n": "a", "tags": ["x", "y"]}, {"n": "b", "tags": []}, {"n": "c", "tags": ["z"]}]}}
        """);
    assertThat(
            rows(
                new Expansion.Explode("o.lines.tags", false),
                "o.id",
                "o.lines.n",
                "o.lines._index",
                "o.lines.tags"))
        .containsExactly(
            "1|a|0|x|null|0|0|o.lines[0].tags[0]",
            "1|a|0|y|null|1|1|o.lines[0].tags[1]",
            "1|b|1|null|null|2|null|o.lines[1]",
            "1|c|2|z|null|3|0|o.lines[2].tags[0]");
  }

  @Test
  void allElementsSettleTheirNotationAndARenamedArrayDrawsAWarning() throws IOException {
    land(
        "a.json",
        "{\"items\": ["
            + "{\"n\": \"1,234\"},".repeat(2)
            + "{\"n\": \"7\"},".repeat(20)
            + "{\"n\": \"1,234.5\"}]}");
    land("b.json", "{\"id\": 1, \"lines\": [{\"n\": 1}]}");
    SourceScan scan = scan(new Expansion.Explode("items", false), "items.n");
    try (RecordCursor rows = scan.cursor()) {
      rows.next();
      assertThat(rows.notation(0).decimal()).isEqualTo(Notation.Decimal.POINT);
    }
    assertThat(scan.bindingWarnings(bronze.files(), false))
        .singleElement()
        .asString()
        .contains("\"b.json\" has no \"items\"", "\"lines\"");
  }

  @Test
  void eachMatchingColumnIsARow() throws IOException {
    land("a.csv", "team,2023,x2023,2024\nred,1,2,\nshort\n");
    assertThat(rows(new Expansion.Unpivot(List.of("\\d{4}"), "year", "n"), "team", "year", "n"))
        .containsExactly(
            "red|2023|1|null|0|0|the column \"2023\"",
            "red|2024|null|null|1|1|the column \"2024\"",
            "null|null|null|the record has 1 field, expected 4|0|null|null");
    assertThat(
            scan(new Expansion.Unpivot(List.of("\\d{4}"), "year", "n"), "team").bindingProblems())
        .singleElement()
        .asString()
        .contains("has \"x2023\", which \"unpivot\" would leave out");
    assertThat(
            scan(new Expansion.Unpivot(List.of("^\\d{4}$"), "year", "n"), "team").bindingProblems())
        .isEmpty();
    assertThat(scan(new Expansion.Unpivot(List.of("Jan"), "year", "n"), "team").bindingProblems())
        .singleElement()
        .asString()
        .contains("no column that \"unpivot\" matches");
    assertThat(scan(new Expansion.Unpivot(List.of("2023"), "Team", "n"), "team").bindingProblems())
        .singleElement()
        .asString()
        .contains("would hide");
    assertThat(scan(new Expansion.Explode("team", false), "team").bindingProblems())
        .singleElement()
        .asString()
        .contains("no arrays");
  }

  @Test
  void foldersAreColumnsAndMakeEqualBytesDifferentRows() throws IOException {
    for (String folder :
        List.of(
            "region=eu", "region=a%2Fb", "region=__HIVE_DEFAULT_PARTITION__", "region=eu/copy")) {
      bronze.put("data/id=9/" + folder + "/part.csv", "id,n\n1,2\n");
    }
    bronze.land("files: data");
    assertThat(TestSpark.lines(SourceScan.view(bronze.files()).rows()))
        .map(row -> row.substring(0, row.indexOf("|id=9")))
        .containsExactlyInAnyOrder("1|2|eu", "1|2|a/b", "1|2|null");
  }

  @ParameterizedTest
  @ValueSource(strings = {"data", "data/t/day=1/*.parquet"})
  void aDeltaTablesFolderIsRefusedByName(String files) {
    bronze.put("data/t/_delta_log/00000000000000000000.json", "{}");
    bronze.put("data/t/day=1/part.parquet", "x");
    assertThatThrownBy(() -> bronze.land("files: '" + files + "'"))
        .hasMessageContaining("is a Delta table");
  }

  @Test
  void theNamesThatAHeaderOfOneRowGaveStillBind() throws IOException {
    land("a.csv", ",Q1,,Q2,\nid,a,b,c,d\nx,1,2,3,4\n");
    assertThat(TestSpark.lines(scan(null, "Q2_c", "d").rows()))
        .singleElement()
        .asString()
        .startsWith("3|4|");
  }

  @Test
  void aGlobReadsEverySheetWithItsName() throws IOException {
    String sheet = "<row>" + TestPacks.textCell("n") + "</row><row><c><v>%d</v></c></row>";
    TestFiles.write(
        bronze.folder().resolve("data/b.xlsx"),
        TestPacks.workbook(
            ImmutableMap.of(
                "Q1", sheet.formatted(1), "Notes", sheet.formatted(0), "q2", sheet.formatted(2)),
            List.of(),
            false));
    bronze.land("files: data, sheet: 'Q*'");
    assertThat(TestSpark.lines(SourceScan.view(bronze.files()).rows()))
        .containsExactly("1|Q1|b.xlsx/Q1|2|null", "2|q2|b.xlsx/q2|2|null");
  }

  private void land(String name, String text) throws IOException {
    bronze.put("data/" + name, text);
    bronze.land("files: data");
  }

  private SourceScan scan(Expansion expansion, String... paths) {
    return SourceScan.of(
        bronze.files(),
        Stream.of(paths)
            .map(
                path ->
                    new WantedColumn(
                        "c " + path, List.of(path), false, WantedColumn.Needs.NOTHING, null, null))
            .toList(),
        Optional.ofNullable(expansion));
  }

  private List<String> rows(Expansion expansion, String... paths) throws IOException {
    List<String> lines = new ArrayList<>();
    try (Rows rows = scan(expansion, paths).rows()) {
      for (List<Object> row = rows.next(); row != null; row = rows.next()) {
        lines.add(
            Streams.concat(
                    row.stream().limit(paths.length),
                    row.stream().skip(rows.columns().indexOf(RecordColumns.PROBLEM)).limit(1),
                    row.stream().skip(row.size() - 3L))
                .map(String::valueOf)
                .collect(joining("|")));
      }
    }
    return lines;
  }
}
