package dev.lakehouse.core.internal.loader;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.core.internal.sql.spark.SqlParser;
import dev.lakehouse.core.internal.store.Stores;
import dev.lakehouse.core.testing.TestFiles;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VarsTest {
  private static final String YAML =
      """
      pipeline: p
      vars: { text: "12", number: 0.2, flag: true }
      bronze: { raw: { files: data } }
      gold:
        g:
          sql: |
            select
              %s
      """;

  @TempDir Path folder;

  private PipelineFile read(String yaml, Map<String, String> vars) {
    return PipelineFile.read(
        TestFiles.write(folder.resolve("pipeline.yaml"), yaml),
        new Surroundings(Map.of(), vars, Stores.standard()),
        Optional.empty());
  }

  private String sqlOf(String expression, Map<String, String> vars) {
    PipelineFile file = read(YAML.formatted(expression), vars);
    file.inspect().throwIfAnyMistake();
    return file.pipeline()
        .tables()
        .get(0)
        .query()
        .orElseThrow()
        .substring("select".length())
        .strip();
  }

  @Test
  void anyTextIsOneLiteralWithThatText() {
    Random random = new Random(Long.getLong("vars.seed", 1));
    List<String> parts =
        List.of(
            "'",
            "\"",
            "\\",
            "--",
            "/*",
            "*/",
            "\n",
            "`",
            " or 1=1",
            ")",
            "${var:flag}",
            "$1",
            "é",
            "\\u0041",
            "%",
            "_",
            ";");
    for (int i = 0; i < Integer.getInteger("vars.rounds", 40); i++) {
      String value =
          random.ints(random.nextInt(6), 0, parts.size()).mapToObj(parts::get).collect(joining());
      for (String use :
          List.of(
              "${var:text}",
              "'${var:text}'",
              "\"${var:text}\"",
              "/* it's /* ${var:text} */ */ ${var:text} -- ${var:text}")) {
        assertThat(SqlParser.expression(sqlOf(use, Map.of("text", value))))
            .as("%s in %s", value, use)
            .isEqualTo(
                SqlParser.expression("'" + value.replace("\\", "\\\\").replace("'", "\\'") + "'"));
      }
    }
  }

  @Test
  void theDeclarationDecidesTheType() {
    assertThat(sqlOf("${var:text}, ${var:number}, ${var:flag}, '${var:number}%'", Map.of()))
        .isEqualTo("'12', 0.2, true, '0.2%'");
    assertThat(sqlOf("1-${var:number}, '$${var:x}'", Map.of("number", "-5")))
        .isEqualTo("1- -5, '${var:x}'");
  }

  @Test
  void aNumberIsNeverTakenForThePositionOfAColumn() {
    assertThat(
            sqlOf(
                "cast(1 as decimal(9, ${var:number})) a group by ${var:number} order by a, (${var:number}) limit ${var:number}",
                Map.of("number", "2")))
        .isEqualTo("cast(1 as decimal(9, 2)) a group by (2 + 0) order by a, ((2 + 0)) limit 2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          ${var:number}       | number | 1 or true | :8:1: var "number" is declared as a number, and is given another value.
          ${var:flag}         | flag   | 1=1       | var "flag" is declared as true or false
          a_${var:text}       | text   | b         | is a value, and cannot be part of a name
          `${var:text}`       | text   | b         | is a value, and cannot be part of a name
          r'${var:text}'      | text   | it's      | cannot be escaped here
          ${var:numbr}        | text   | b         | :8:1: there is no var "numbr". Did you mean "number"?
          1                   | txt    | b         | --var names "txt", which is not under "vars". Did you mean "text"?
          """)
  void whatCouldChangeAStatementIsAMistake(String use, String name, String value, String message) {
    assertThatThrownBy(() -> sqlOf(use, Map.of(name, value))).hasMessageContaining(message);
  }

  @Test
  void aVarWithoutADefaultMustBeGivenAndADatabasesQueryTakesOnlyPlainOnes() {
    String yaml =
        """
        pipeline: p
        vars: { city: }
        bronze:
          raw: { jdbc: { url: "jdbc:h2:mem:x", query: "select * from t where city = ${var:city}" } }
        """;

    assertThatThrownBy(() -> read(yaml, Map.of()).inspect().throwIfAnyMistake())
        .hasMessageContaining("pass --var city=VALUE");
    assertThatThrownBy(() -> read(yaml, Map.of("city", "L'Aquila")).inspect().throwIfAnyMistake())
        .hasMessageContaining("databases quote in different ways");
    assertThat(read(yaml, Map.of("city", "Köln")).isSound()).isTrue();
  }
}
