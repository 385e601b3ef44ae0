package dev.lakehouse.bronze.internal.detect;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.bronze.internal.format.TestReader;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Verdict;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NotationTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      1.5;2;1,234            | POINT
      1,234;1,234,567        | POINT
      1,234;2,345;1,234.50   | POINT
      1,5;1.234              | COMMA
      0,125;1,234            | COMMA
      −1 234,5;2             | COMMA
      1,234;987              | UNSETTLED
      1.5;2,5                | UNSETTLED
      1.234;2.345;1,5        | UNSETTLED
      1.5;2.5;3,5            | MOSTLY_POINT
      1.234;2.345            | LIKELY_POINT
      1.5;1.234;text, too    | POINT
      """)
  void theDecimalMarkComesFromTheWholeColumn(String values, Notation.Decimal expected)
      throws IOException {
    assertThat(notationOf(values).decimal()).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      03/04/2021;13/04/2021              | DAY_FIRST
      3-4-2021 10:00;4-13-2021 10:00     | MONTH_FIRST
      03/04/2021;05/05/2021              | UNSETTLED
      03/04/2021;13/04/2021;04/13/2021   | UNSETTLED
      """)
  void theDateOrderComesFromTheWholeColumn(String values, Notation.DateOrder expected)
      throws IOException {
    assertThat(notationOf(values).dates()).isEqualTo(expected);
  }

  @Test
  void evidenceAtTheEndOfALongFileCounts() throws IOException {
    assertThat(notationOf("1,234;".repeat(60_000) + "1.000,5").decimal())
        .isEqualTo(Notation.Decimal.COMMA);
  }

  @Test
  void aLonePointIsInDoubtWhereOtherColumnsHaveDecimalCommas() throws IOException {
    assertThat(
            TestReader.of("a;b\n1,5;1.234\n")
                .schema()
                .verdicts()
                .get("b")
                .numberProblem(false)
                .orElseThrow())
        .startsWith(
            "\"1.234\" on line 2, which could be 1.234 (decimal: \".\") or 1234 (decimal: \",\")");
    assertThat(TestReader.of("a;b\n1.5;1.234\n").schema().verdicts().get("b").numberProblem(true))
        .isEmpty();
    assertThat(
            TestReader.of("a;b\n1,5;1.234\n", Map.of("decimal", ","))
                .schema()
                .verdicts()
                .get("b")
                .notation()
                .decimal())
        .isEqualTo(Notation.Decimal.COMMA);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          season,n,sum⏎spring,"25,881",1661.67⏎fall,12,3  | POINT
          season,n,sum⏎spring,"25,881",1.661⏎fall,12,3    | UNSETTLED
          a,n,sum⏎"2,5","25,881",1661.67⏎1,12,3           | UNSETTLED
          season;n;sum⏎spring;25,881;1661.67⏎fall;12;3    | UNSETTLED
          season;n;sum⏎spring;25.881;1.661,67⏎fall;12;3   | COMMA
          season;n;sum⏎spring;25.881;1661,67⏎fall;12;3    | UNSETTLED
          """)
  void aLoneMarkGroupsThousandsWhereAllElseSpeaksForTheOther(String text, Notation.Decimal expected)
      throws IOException {
    Verdict verdict = TestReader.of(text.replace('⏎', '\n')).schema().verdicts().get("n");

    assertThat(verdict.notation().decimal()).isEqualTo(expected);
  }

  @Test
  void jsonTextsAreJudgedByTheirPathAndItsNumbersStayAsTheyAre() throws IOException {
    Map<String, Verdict> verdicts =
        TestReader.of(
                "{\"a\":{\"b\":\"1,5\"},\"c\":1.234}\n{\"c\":\"2,5\"}\n", Map.of("decimal", ","))
            .schema()
            .verdicts();
    assertThat(verdicts.get("a.b").notation().decimal()).isEqualTo(Notation.Decimal.COMMA);
    assertThat(verdicts.get("c").notation().decimal()).isEqualTo(Notation.Decimal.TYPED);
  }

  private static Notation notationOf(String values) throws IOException {
    return TestReader.of("id,value\nx,\"" + values.replace(";", "\"\nx,\"") + "\"\n")
        .schema()
        .verdicts()
        .get("value")
        .notation();
  }
}
