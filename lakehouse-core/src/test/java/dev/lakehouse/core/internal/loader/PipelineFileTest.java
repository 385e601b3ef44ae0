package dev.lakehouse.core.internal.loader;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.testing.TestFiles;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PipelineFileTest {
  private static final String HEAD = "pipeline: p\nbronze:\n  raw: { files: data }\n";

  @TempDir Path folder;

  @Test
  void readsEveryKeyAndKeepsScalarsAsTheyWereWritten() {
    PipelineSpec pipeline =
        sound(
            """
        pipeline: food
        lake: ../store
        bronze:
          raw: { files: [a.csv, b/*.csv], delimiter: tab, quote: none, encoding: cp1252, skip_lines: 2 }
        silver:
          products:
            from: RAW
            columns:
              code: { type: string, required: true, one_of: [001, NO, 1.10, null] }
              price: decimal(10,2)
            key: code
            expect: { max_quarantined: 2.5%, min_rows: 1 }
            format: parquet
        """);

    assertThat(pipeline.lake()).isEqualTo(folder.resolveSibling("store"));
    assertThat(pipeline.sources().get(0).options().signature())
        .isEqualTo("delimiter=3:tab encoding=6:cp1252 quote=4:none skip_lines=1:2");
    SilverTable table = (SilverTable) pipeline.tables().get(0);
    assertThat(table.inputs()).containsExactly("raw");
    assertThat(table.contract().schema().simpleString())
        .isEqualTo("struct<code:string,price:decimal(10,2)>");
    assertThat(table.contract().columns().get(0).limits().oneOf())
        .containsExactly("001", "NO", "1.10", "null");
    assertThat(table.storage().format()).isEqualTo(TableFormat.PARQUET);
    assertThat(
            table.expectations().blocking().maxQuarantined().orElseThrow().isExceededBy(25, 1000))
        .isFalse();
    assertThat(
            table.expectations().blocking().maxQuarantined().orElseThrow().isExceededBy(26, 1000))
        .isTrue();
  }

  @Test
  void reportsEveryMistakeOnceInTheOrderOfTheFile() {
    assertThat(
            mistakes(
                HEAD
                    + """
        silver:
          products:
            from: rew
            columns:
              code: { type: string, requierd: true }
              fat: dubble
              salt: { tpye: double }
            expect: { max_quarantined: 0.05 }
        gold:
          totals:
            sql: |
              select count(*) as n
              from prodcts
            format: csv
        """))
        .containsExactly(
            "6:5: \"from\" in table \"products\" names \"rew\", which is not a bronze source. Did you mean \"raw\"?",
            "8:29: unknown key \"requierd\" in column \"code\" of table \"products\". Did you mean \"required\"?",
            "9:7: \"fat\" in the columns of table \"products\" has the unknown type \"dubble\". Did you mean \"double\"?",
            "10:15: unknown key \"tpye\" in column \"salt\" of table \"products\". Did you mean \"type\"?",
            "11:15: \"max_quarantined\" in the expectations of table \"products\" cannot be \"0.05\". Give a share such as 5%, or a whole number of rows.",
            "16:5: table \"totals\" reads \"prodcts\", which the pipeline does not have. Did you mean \"products\"?",
            "17:5: \"format\" in table \"totals\" cannot be \"csv\". Choose from: delta, parquet, orc.");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      gold: { a: { sql: select 1 }, a: { sql: select 2 } }                     | "a" is given twice, first on line 4
      gold: { RAW: { sql: select 1 } }                                         | the name "RAW" is used twice
      gold: { ../up: { sql: select 1 } }                                       | "../up" cannot name a table
      gold: { a: { sql: drop table raw } }                                     | Only a query that reads is allowed
      gold: { a: { sql: selec 1 } }                                            | Syntax error at or near 'selec'
      gold: { a: { sql: select * from a } }                                    | in a cycle: a -> a
      gold: { a: { sql: select * from b }, b: { sql: select * from a } }       | in a cycle: a -> b -> a
      gold: { a: { sql: select 1, expect: { max_quarantined: 1 } } }           | only silver tables have a quarantine
      gold: { a: { sql: select 1, expect: { min_rows: 5, max_rows: 4 } } }     | no table could pass
      gold: { a: { sql: '${MISSING}' } }                                       | the environment variable MISSING is not set
      gold: { a: }                                                             | "a" in "gold" has no value
      gold: [a]                                                                | must be a mapping
      gold: &a { a: *a }                                                       | its aliases refer to themselves
      gold: { a: { sql: select 1 }                                             | this is not valid YAML
      lake: s3a://key:secret@bucket/lake                                       | Credentials go into --conf or the environment
      silver: { t: { from: raw } }                                             | table "t" has no "columns"
      silver: { t: { from: raw, columns: { a: int }, latest_by: a } }          | there is no "key"
      silver: { t: { from: raw, columns: { a: text } } }                       | Did you mean "string"?
      silver: { t: { from: raw, columns: { a: { type: int, sql: f(a, b) } } } }   | a comma ends a value
      silver: { t: { from: raw, columns: { a: { type: int, sql: 1, from: b } } } } | does not go with "sql"
      silver: { t: { from: raw, columns: { a: int } }, t_quarantine: { from: raw, columns: { a: int } } } | that name is taken
      """)
  void explainsAMistake(String yaml, String message) {
    assertThat(mistakes(HEAD + yaml))
        .singleElement()
        .asString()
        .contains(message)
        .doesNotContain("secret");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "just text", "[a, b]"})
  void refusesADocumentThatIsNoPipeline(String yaml) {
    assertThat(mistakes(yaml)).singleElement().asString().startsWith("1:1: this is not a pipeline");
  }

  @Test
  void ordersTablesByWhatTheirSqlReads() {
    PipelineSpec pipeline =
        sound(
            HEAD
                + """
        gold:
          last: { sql: "select (select max(n) from Middle) as n where exists (select 1 from t_quarantine)" }
          middle: { sql: "with last as (select * from t) select count(*) as n from last;" }
        silver:
          t: { from: raw, columns: { a: int } }
        """);

    assertThat(pipeline.tables())
        .extracting(Table::name, Table::inputs)
        .containsExactly(
            tuple("t", List.of("raw")),
            tuple("middle", List.of("t")),
            tuple("last", List.of("t_quarantine", "middle")));
  }

  @Test
  void aVariableIsOnlyEverTextInsideItsValue() {
    Path file =
        TestFiles.write(
            folder.resolve("p.yaml"),
            "pipeline: ${NAME} $${KEPT} ${UNSET:-fallback}\nbronze: { raw: { files: data } }");

    PipelineFile read = PipelineFile.read(file, Map.of("NAME", "x\nlake: ${OTHER} $1"));

    assertThat(read.isSound()).isTrue();
    assertThat(read.pipeline().name()).isEqualTo("x\nlake: ${OTHER} $1 ${KEPT} fallback");
    assertThat(read.pipeline().lake()).isEqualTo(folder.resolve("lake"));
  }

  @Test
  void aTablesDigestFollowsItsMeaningAndNotItsFormatting() {
    String plain =
        sound(HEAD + "silver: { t: { from: raw, columns: { a: { type: int, min: 0 } } } }")
            .tables()
            .get(0)
            .digest();
    String merged =
        sound(
                HEAD
                    + """
        silver:
          t:  # a comment
            from: 'raw'
            columns:
              a: { <<: { type: int, min: 5 }, min: 0 }
        """)
            .tables()
            .get(0)
            .digest();
    String changed =
        sound(HEAD + "silver: { t: { from: raw, columns: { a: { type: int, min: 1 } } } }")
            .tables()
            .get(0)
            .digest();

    assertThat(plain).isEqualTo(merged).isNotEqualTo(changed);
  }

  @Test
  void namesAPipelineFileThatIsMissing() {
    assertThatThrownBy(() -> PipelineFile.read(folder, Map.of()))
        .hasMessageContaining("pipeline.yaml does not exist. Name a YAML file");
  }

  private PipelineSpec sound(String yaml) {
    PipelineFile file = TestFiles.pipeline(folder, yaml);
    file.inspect().throwIfAnyMistake();
    return file.pipeline();
  }

  private List<String> mistakes(String yaml) {
    try {
      sound(yaml);
      return List.of();
    } catch (LakehouseException e) {
      assertThat(e.kind()).isEqualTo(LakehouseException.Kind.INVALID);
      return e.getMessage().replace(folder.resolve("pipeline.yaml") + ":", "").lines().toList();
    }
  }
}
