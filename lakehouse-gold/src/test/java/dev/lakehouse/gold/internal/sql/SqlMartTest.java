package dev.lakehouse.gold.internal.sql;

import static dev.lakehouse.core.testing.TestSpark.lines;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.Export;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.gold.internal.export.ExportText;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.LocalInputFile;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SqlMartTest {
  private final SparkSession spark = Sessions.workingCopy(TestSpark.session());
  private final Dataset<Row> numbers =
      spark.range(0, 12, 1, 6).selectExpr("int(id) n", "if(id % 2 = 0, 'even', 'odd') kind");

  @TempDir Path folder;

  @Test
  void aSmallTableIsOneSnappyFile() throws IOException {
    TableFiles table = stage("sql: select * from numbers");

    assertThat(table.files()).hasSize(1);
    try (ParquetFileReader reader =
        ParquetFileReader.open(
            new LocalInputFile(table.folder().resolve(table.files().get(0).path())))) {
      assertThat(reader.getRecordCount()).isEqualTo(12);
      assertThat(reader.getRowGroups().get(0).getColumns().get(0).getCodec())
          .isEqualTo(CompressionCodecName.SNAPPY);
    }
  }

  @Test
  void eachPartitionIsOneSortedFile() throws IOException {
    TableFiles table =
        stage(
            "sql: select kind, -n as m from numbers where n < 6\nlayout: { partition_by: KIND, sort_by: m }");

    assertThat(table.files())
        .extracting(DataFile::partition)
        .containsExactlyInAnyOrder(Map.of("kind", "even"), Map.of("kind", "odd"));
    assertThat(lines(TableRows.all(table)))
        .containsSequence("even|-4", "even|-2", "even|0")
        .containsSequence("odd|-5", "odd|-3", "odd|-1");
  }

  @Test
  void theQuerysOwnOrderAndItsOwnNamesAreKept() throws IOException {
    assertThat(
            lines(
                TableRows.all(
                    stage(
                        "sql: with numbers as (select n * 2 as n from numbers) select n from numbers where n < 7 order by n desc"))))
        .containsExactly("6", "4", "2", "0");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
      sql: select knd from numbers                              | There is no column "knd". Did you mean "kind"?
      sql: select kind, n from numbers group by kind            | "n" is based on columns which are not participating in the GROUP BY
      sql: select avg(n) from numbers                           | column "avg(n)" of table "t" has a name that cannot be stored
      sql: select n, n from numbers                             | is selected twice
      sql: select null as nothing                               | has the type void, which cannot be stored
      sql: select n from numbers; layout: { sort_by: m }        | "sort_by" of table "t" names "m"
      sql: select n from numbers; layout: { partition_by: n }   | is partitioned by all its columns
      """)
  void explainsAMistakeWithoutASession(String yaml, String message) {
    assertThatThrownBy(() -> stage(yaml.replace("; ", "\n")))
        .isInstanceOf(LakehouseException.class)
        .hasMessageContaining(message)
        .hasMessageNotContaining("\n");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "select -n as m from numbers order by kind limit 2",
        "select distinct -n as m, kind from numbers order by 2 limit 2",
        "select -n as m from numbers group by n, kind order by kind, count(*) limit 2",
        "select -n as m from numbers where kind = 'even' order by all limit 2",
        "select -n as m from numbers join numbers other using (n) order by other.kind limit 2",
        "(select -n as m, kind from numbers union select 1, 'zero') order by kind limit 2",
        "select -n as m from numbers order by kind, (select 1) limit 2",
        "with recursive r (n) as (select 0 union all select n + 2 from r where n < 10) select -n as m from r order by n % 2 limit 2"
      })
  void aLimitKeepsTheSameRowsOfThoseThatTie(String sql) throws IOException {
    assertThat(lines(TableRows.all(stage("sql: " + sql))))
        .map(row -> row.replace("|even", ""))
        .containsExactly("-10", "-8");
  }

  @ParameterizedTest
  @CsvSource({"n < 3, 0 1 2", "n < 3 order by n desc, 2 1 0", "n < 0, ''"})
  void anExecutorExportsWhatTheDriverWould(String condition, String rows) throws IOException {
    TableFiles files = stage("sql: select n from numbers where " + condition);
    Table table = PipelineFile.read(folder, Map.of()).pipeline().tables().get(0);
    ExportText text = new ExportText(spark, table, files, Export.Format.CSV);

    text.writeTo(folder.resolve("by-driver.csv"));

    assertThat(text.writeOnAnExecutor(folder))
        .hasSameBinaryContentAs(folder.resolve("by-driver.csv"))
        .content()
        .isEqualToNormalizingWhitespace("n " + rows);
  }

  private TableFiles stage(String yaml) throws IOException {
    PipelineFile file =
        TestFiles.pipeline(
            folder,
            "pipeline: p\nbronze: { numbers: { files: data } }\ngold:\n  t:\n" + yaml.indent(4));
    SqlMart mart = new SqlMart((GoldTable) file.pipeline().tables().get(0));
    ConfigLocation top = file.inspect();
    mart.check(
        Map.of("numbers", numbers.schema()), SqlAnalyzer.standalone(Map.of()), top.at("gold", "t"));
    top.throwIfAnyMistake();
    return mart.stage(spark, Map.of("numbers", numbers), folder).files();
  }
}
