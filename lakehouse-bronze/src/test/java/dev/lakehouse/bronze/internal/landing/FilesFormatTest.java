package dev.lakehouse.bronze.internal.landing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FilesFormatTest {
  @TempDir Path folder;

  @Test
  void eachFileIsDetectedOnItsOwnAndNothingIsWritten() throws IOException {
    TestFiles.write(folder.resolve("day=1/a.csv"), "id,name\n1,tea\n2\n");
    TestFiles.write(
        folder.resolve("day=2/b.csv"), "Export\n\nname;ID\nthé;3\n".getBytes(ISO_8859_1));
    Map<String, String> before = TestFiles.contentOf(folder);

    Dataset<Row> rows =
        TestSpark.session().read().format("lakehouse-files").load(folder.toString());

    assertThat(rows.columns()).containsExactly("id", "name", "day", "_file", "_line", "_problem");
    assertThat(TestSpark.lines(rows))
        .containsExactly(
            "1|tea|1|day=1/a.csv|2|null",
            "null|null|1|day=1/a.csv|3|the record has 1 field, expected 2",
            "3|thé|2|day=2/b.csv|4|null");
    assertThat(TestFiles.contentOf(folder)).isEqualTo(before);
  }

  @Test
  void sqlPassesASourcesKeysAsOptions() {
    Path file = TestFiles.write(folder.resolve("a.json"), "{\"data\": [{\"n\": 1}, {\"n\": 2}]}");
    SparkSession spark = TestSpark.session().newSession();
    spark.sql(
        "create temporary view v using `lakehouse-files` options (path 'file:"
            + file
            + "', Records 'data', limits.columns '5')");

    assertThat(TestSpark.lines(spark.sql("select sum(int(n)) from v"))).containsExactly("3");
  }

  @Test
  void aWrongOptionOrPathIsNamed() {
    assertThatThrownBy(
            () ->
                TestSpark.session()
                    .read()
                    .format("lakehouse-files")
                    .option("delimeter", ";")
                    .load(folder.toString()))
        .hasMessageContaining("Did you mean \"delimiter\"?");
    assertThatThrownBy(
            () -> TestSpark.session().read().format("lakehouse-files").load(folder + "/*.csv"))
        .hasMessageContaining("No file matches");
  }
}
