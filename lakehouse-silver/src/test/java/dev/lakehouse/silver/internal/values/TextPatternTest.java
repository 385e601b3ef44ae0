package dev.lakehouse.silver.internal.values;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextPatternTest {
  private static final String NAME = "International Business Machines Corporation of North America";

  @Test
  void aPatternThatWouldBacktrackForYearsIsDecided() {
    assertThat(new TextPattern("([A-Za-z]+ ?){1,30}").test(NAME + "."))
        .isEqualTo(TextPattern.Result.DIFFERS);
    assertThat(new TextPattern("(\\p{L}+ ?){1,30}!|.*").test(NAME))
        .isEqualTo(TextPattern.Result.MATCHES);
    assertThat(new TextPattern("(a|b)*").test("ab".repeat(100_000)))
        .isEqualTo(TextPattern.Result.MATCHES);
  }

  @Test
  void oneThatOnlyJavaReadsIsGivenUp() {
    assertThat(new TextPattern("(?=I)([A-Za-z]+ ?){1,30}").test(NAME + "."))
        .isEqualTo(TextPattern.Result.UNDECIDED);
  }

  /** The first alternative fails slowly, so that the second engine is asked wherever it may be. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "(\\w)\\1",
        "(?!x).+",
        "[a-z&&[^b]]+",
        "[[:alpha:]]+",
        "a++",
        "\\p{Alpha}+",
        ".",
        "\\s",
        "(?i)é",
        "(?i)k",
        "(?U)\\w",
        "a$\\n",
        "\\v",
        "[]a]",
        "\\Qa.\\E",
        "[^a]",
        "\\bé"
      })
  void everyPatternKeepsJavasMeaning(String tail) {
    String start = "a".repeat(16) + "#";
    String regex = "(?:(?:a+){1,16}!|a+#)" + tail;
    for (String text :
        List.of(
            "aa", "ab", "b", "a", "a.", ":", "]", "\r", "\u000B", "\n", "a\n", "É", "é", "\u212A",
            "😀")) {
      assertThat(new TextPattern(regex).test(start + text))
          .as("%s on %s", tail, text)
          .isEqualTo(
              (start + text).matches(regex)
                  ? TextPattern.Result.MATCHES
                  : TextPattern.Result.DIFFERS);
    }
  }
}
