package dev.lakehouse.silver.internal.merge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.silver.internal.merge.TestContract.Applied;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SilverBuildTest {
  @TempDir Path folder;

  @Test
  void aQuarantinedRowNamesItsFileLineAndEveryProblem() throws IOException {
    Applied applied =
        contract("columns: { n: double, d: date }")
            .apply("1.5|2013-04-01", "traces|2013-02-30", " |");

    assertThat(applied.accepted()).containsExactly("1.5|2013-04-01", "null|null");
    assertThat(applied.quarantine())
        .containsExactly(
            "f0|2|n is not a number (it is \"traces\"); d is not a date that exists (it is \"2013-02-30\")"
                + "|[{column=n, rule=type, value=traces}, {column=d, rule=type, value=2013-02-30}]|traces|2013-02-30");
    assertThat(applied.account().reasons())
        .containsExactly(new RowAccount.Reason("n is not a number", 1));
  }

  @Test
  void limitsApplyAfterTheBackfillAndZeroIsAValue() throws IOException {
    Applied applied =
        contract(
                """
        columns:
          salt: { type: double, backfill: sodium * 2.5, min: 0, max: 100 }
          sodium: { type: double, backfill: salt / 2.5 }
        """)
            .apply("|0.4", "0|0.4", "|480", "-0.0|", "100|");

    assertThat(applied.accepted()).containsExactly("1.0|0.4", "0.0|0.4", "-0.0|-0.0", "100.0|40.0");
    assertThat(applied.reasons())
        .containsExactly("3: salt is above its maximum of 100 (it is \"1200\")");
    assertThat(applied.account().backfilled())
        .containsExactly(entry("salt", 1L), entry("sodium", 2L));
  }

  @Test
  void theStepsRunInTheirOrder() throws IOException {
    Applied applied =
        contract(
                """
        columns: { id: string, keep: boolean, n: { type: int, max: 9 } }
        where: keep
        key: id
        """)
            .apply("a|false|x", "a|false|99", "a||1", "a|true|99", "a|true|1", "a|true|2");

    assertThat(applied.reasons())
        .containsExactly(
            "1: n is not a number (it is \"x\")", "4: n is above its maximum of 9 (it is \"99\")");
    assertThat(applied.accepted()).containsExactly("a|true|2");
    assertThat(applied.counts()).containsExactly(6L, 1L, 2L, 2L, 1L);
  }

  @Test
  void sqlThatThrowsForOneRowCostsOnlyThatRow() throws IOException {
    Applied applied =
        contract(
                """
        columns:
          doubled: { type: double, sql: ratio * 2 }
          ratio: { type: double, sql: a / b }
          a: int
          b: int
          place: { type: string, sql: "concat(_file, ':', _line)" }
          root: { type: double, sql: sqrt(a) }
        where: 10 / (b - 5) between -100 and 100
        checks: { small: a * b < 100 }
        """)
            .apply("4|2", "1|0", "1|5", "2000000000|2", "-1|1", "50|2", "|1");

    assertThat(applied.accepted())
        .containsExactly("4.0|2.0|4|2|f0:1|2.0", "null|null|null|1|f0:7|null");
    assertThat(applied.reasons())
        .satisfiesExactly(
            reason ->
                assertThat(reason).isEqualTo("2: ratio cannot be computed (Division by zero)"),
            reason ->
                assertThat(reason).isEqualTo("3: \"where\" cannot be computed (Division by zero)"),
            reason ->
                assertThat(reason)
                    .startsWith("4: \"small\" cannot be computed")
                    .contains("overflow"),
            reason ->
                assertThat(reason)
                    .isEqualTo("5: root comes out as no finite number (it is \"NaN\")"),
            reason ->
                assertThat(reason).isEqualTo("6: the check small fails (a is \"50\", b is \"2\")"));
  }

  @Test
  void sparkFunctionsOfEveryKindWorkInAContract() throws IOException {
    Applied applied =
        contract(
                """
        columns:
          tags: string
          list: { type: array<string>, sql: "transform(split(tags, ','), tag -> upper(trim(tag)))" }
          size: { type: int, sql: "nullif(size(list), 1)" }
          constant: { type: date, sql: "least(current_date(), date'2020-01-01')" }
          hour: { type: int, sql: hour(timestamp_seconds(0)) }
          copy: { type: string, sql: tags }
        """)
            .apply("a, b", "c");

    assertThat(applied.accepted())
        .containsExactly("a, b|[A, B]|2|2020-01-01|0|a, b", "c|[C]|null|2020-01-01|0|c");
  }

  @Test
  void onErrorKeepNullsTheValueAndCountsIt() throws IOException {
    Applied applied =
        contract(
                "columns: { n: { type: int, on_error: keep, null_values: [M] }, s: string, t: { type: string, trim: false } }")
            .apply("x| a | b ", "M||", "3|c| ");

    assertThat(applied.accepted()).containsExactly("null|a| b ", "null|null|null", "3|c|null");
    assertThat(applied.account().unreadable()).containsExactly(entry("n", 1L));
  }

  @Test
  void nullPassesEveryCheckButRequired() throws IOException {
    Applied applied =
        contract(
                """
        columns:
          code: { type: string, required: true, matches: '\\d+' }
          grade: { type: string, one_of: [a, b] }
          day: { type: date, min: 2020-01-01 }
        """)
            .apply(
                "0001234500017||",
                "200000000000000000000042|a|2020-01-01",
                "12x|c|2019-12-31",
                "||");

    assertThat(applied.accepted())
        .containsExactly("0001234500017|null|null", "200000000000000000000042|a|2020-01-01");
    assertThat(applied.reasons())
        .containsExactly(
            "3: code does not match \\d+ (it is \"12x\"); grade is not one of a, b (it is \"c\"); day is below its minimum of 2020-01-01 (it is \"2019-12-31\")",
            "4: code is required, but missing");
  }

  @Test
  void cutAndMissingKeysAreQuarantinedAndNeverMerged() throws IOException {
    Applied applied =
        contract("columns: { code: string }\nkey: code")
            .apply("3.01762E+12", "3.01762E+12", "", "", "00e123");

    assertThat(applied.counts()).containsExactly(5L, 1L, 4L, 0L, 0L);
    assertThat(applied.reasons().get(0)).contains("a spreadsheet, which cut the digits");
    assertThat(applied.reasons().get(3)).isEqualTo("4: code is part of the key, but missing");
  }

  @Test
  void theLatestRowWinsThenTheLaterFileThenTheLaterLine() throws IOException {
    Applied applied =
        contract(
                "columns: { id: int, at: int, note: string }\nkey: id\nlatest_by: at\nlayout: { sort_by: id }")
            .applyToFiles(
                List.of(
                    List.of("1|9|latest", "3|5|no", "3|5|later line", "4|1|known", "2|5|no"),
                    List.of("2|5|later file", "1|8|no", "4||no")),
                8);

    assertThat(applied.accepted())
        .containsExactly("1|9|latest", "2|5|later file", "3|5|later line", "4|1|known");
    assertThat(applied.counts()).containsExactly(8L, 4L, 0L, 0L, 4L);
  }

  @Test
  void aRecordThatGoesMissingFailsTheBuild() {
    assertThatThrownBy(
            () -> contract("columns: { id: int }").applyToFiles(List.of(List.of("1", "x")), 3))
        .hasMessageContaining("do not add up")
        .hasMessageContaining("bronze holds 3 records, but 1 were accepted, 1 quarantined");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
      columns: { salt: int, b: { type: int, sql: slat } }       | There is no column "slat". Did you mean "salt"?
      columns: { a: date, b: { type: int, sql: yeer(a) } }      | There is no function "yeer". Did you mean "year"?
      columns: { a: int, b: { type: int, sql: max(a) } }        | A contract sees one row at a time
      columns: { b: { type: int, sql: explode(array(1)) } }     | A contract sees one row at a time
      columns: { b: { type: int, sql: (select 1) } }            | A contract sees one row at a time
      columns: { a: { type: int, sql: a + 1 } }                 | in a cycle: a -> a
      columns: { a: date, b: { type: int, sql: a } }            | It gives date, which cannot become int
      columns: { a: int }; where: a + 1                         | It gives int, not true or false
      columns: { a: int }; checks: { c: a > }                   | check "c" of table "t" is wrong: Syntax error
      columns: { code: int }; key: cdoe                         | Did you mean "code"?
      columns: { a: { type: int, min: low } }                   | is "low", which is no int
      columns: { a: { type: int, min: 2, max: 1 } }             | no value could pass
      columns: { a: { type: string, max: 5 } }                  | would compare text
      columns: { a: { type: string, matches: '(' } }            | is not a regular expression
      columns: { a: { type: date, parse: epoch_second } }       | Did you mean "epoch_seconds"?
      columns: { a: { type: int, format: yyyy } }               | is for dates and timestamps
      columns: { a: "map<array<int>,int>" }                     | text cannot be read as array<int>
      columns: { Salt (g): double }                             | as in salt_g: { type: double, from: "Salt (g)" }
      columns: { a: int, A: int }                               | two columns named "a"
      columns: { a: nmber, b: { type: int, sql: a + 1 } }       | unknown type "nmber"
      """)
  void explainsAMistakeInAContractOnce(String yaml, String message) {
    assertThatThrownBy(() -> contract(yaml.replace("; ", "\n")))
        .isInstanceOf(LakehouseException.class)
        .hasMessageContaining(message)
        .hasMessageNotContaining("\n");
  }

  private TestContract contract(String yaml) {
    return new TestContract(folder, yaml);
  }

  @Test
  void aPatternThatBacktracksWithoutEndCostsOneRow() throws IOException {
    String name = "International Business Machines Corporation of North America";
    TestContract.Applied result =
        new TestContract(
                folder,
                """
                columns:
                  name: { type: string, matches: '([A-Za-z]+ ?){1,30}' }
                  other: string
                checks: { plain: "other rlike '^([A-Za-z]+ ?){1,30}$' and other rlike 'Mach'" }
                """)
            .apply(name + "|" + name, name + ".|" + name, name + "|" + name + ".", name + "|");

    assertThat(result.counts()).containsExactly(4L, 2L, 2L, 0L, 0L);
    assertThat(result.reasons())
        .satisfiesExactly(
            reason -> assertThat(reason).contains("2: name", "does not match"),
            reason -> assertThat(reason).contains("3: the check plain fails"));
  }
}
