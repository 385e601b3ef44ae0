package dev.lakehouse.bronze.internal.read;

import static dev.lakehouse.core.testing.TestSpark.lines;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.bronze.internal.landing.TestBronze;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SourceScanTest {
  private TestBronze bronze;

  @BeforeEach
  void makeFolder(@TempDir Path folder) {
    bronze = new TestBronze(folder);
  }

  @Test
  void eachFileBindsByItsOwnHeader() throws IOException {
    bronze.put("data/a.csv", "salt,sodium,Product Name\n1,2,x");
    bronze.put("data/b.csv", "SODIUM\tproduct-name\tsel\tsalt\n4\ty\tno\t3");
    bronze.put("data/c.csv", "id,Salt,salt,,sodium\n0,no,5,,6");

    SourceScan scan =
        scan(
            new WantedColumn(
                "s", List.of("salt", "sel"), false, WantedColumn.Needs.NOTHING, null, null),
            new WantedColumn(
                "na", List.of("sodium"), false, WantedColumn.Needs.NOTHING, null, null),
            new WantedColumn(
                "name", List.of("product_name"), true, WantedColumn.Needs.NOTHING, null, null));

    assertThat(scan.bindingProblems()).isEmpty();
    assertThat(lines(scan.read(TestSpark.session()).select("_file", "_line", "s", "na", "name")))
        .containsExactly("a.csv|2|1|2|x", "b.csv|2|3|4|y", "c.csv|2|5|6|null");
  }

  @Test
  void namesTheNearestHeaderOfAMissingColumnAndNeverGuessesBetweenTwo() throws IOException {
    bronze.put("data/a.csv", "id,sugar_100g,Salt,SALT\n1,2,3,4");

    assertThat(
            scan(
                    new WantedColumn(
                        "sugars",
                        List.of("sugars_100g"),
                        false,
                        WantedColumn.Needs.NOTHING,
                        null,
                        null),
                    new WantedColumn(
                        "salt", List.of("salt"), true, WantedColumn.Needs.NOTHING, null, null))
                .bindingProblems())
        .satisfiesExactly(
            problem ->
                assertThat(problem)
                    .startsWith(
                        "File \"a.csv\" has no column \"sugars_100g\". Its nearest header is \"sugar_100g\"."),
            problem ->
                assertThat(problem)
                    .contains("several columns that \"salt\" could mean: \"Salt\", \"SALT\""));
  }

  @Test
  void theViewHasEveryColumnOfEveryFileAndKeepsBrokenRecords() throws IOException {
    bronze.put("data/a.csv", "id,Salt,salt\n1,2,3\nbroken");
    bronze.put("data/b.csv", "new,ID\nx,4");
    bronze.land("files: data");

    SourceScan view = SourceScan.view(bronze.files());

    assertThat(view.columnNames())
        .containsExactly("id", "Salt", "salt_2", "new", "_file", "_line", "_problem");
    assertThat(lines(view.rows()))
        .containsExactly(
            "1|2|3|null|a.csv|2|null",
            "null|null|null|null|a.csv|3|the record has 1 field, expected 3",
            "4|null|null|x|b.csv|2|null")
        .isEqualTo(lines(view.read(TestSpark.session())));
    assertThat(view.read(TestSpark.session()).count()).isEqualTo(3);
  }

  @Test
  void aLargeFileOfMultiLineRecordsSplitsAcrossTasksWithTrueLines() throws IOException {
    String note = "\"" + "x".repeat(400) + "\n1,looks like a record\"";
    bronze.put(
        "data/big.csv",
        "id,note\n"
            + IntStream.range(0, 90_000).mapToObj(i -> i + "," + note).collect(joining("\n")));

    Dataset<Row> rows =
        scan(new WantedColumn("id", List.of("id"), false, WantedColumn.Needs.NOTHING, null, null))
            .read(TestSpark.session());

    assertThat(
            lines(
                rows.selectExpr("spark_partition_id() task", "*")
                    .selectExpr(
                        "count(distinct task)",
                        "count(*)",
                        "count(distinct id)",
                        "count_if(_line = 2 + 2 * id)")))
        .containsExactly("2|90000|90000|90000");
  }

  private SourceScan scan(WantedColumn... columns) throws IOException {
    bronze.land("files: data");
    return SourceScan.of(bronze.files(), List.of(columns));
  }
}
