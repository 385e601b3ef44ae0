package dev.lakehouse.app.internal.init;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.lakehouse.core.internal.notation.Notation;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ColumnGuessTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          price     | $4.50;($1,250.00);7      | set type: "decimal(18,2)", parse: money
          price     | 1.234 €;2,50 €           | set type: "decimal(18,3)", parse: money, decimal: ","
          price     | 1.234 €;2.345 €          | ? "2.345 €" can be read in two ways: for numbers, set type: "decimal(18,3)", parse: money and decimal
          price     | $0.0000000001;$1.50      | set type: "decimal(18,10)", parse: money
          ratio     | 0.123456789012345678;1.5 | ? a number would not keep "0.123456789012345678"
          ratio     | 9007199254740993;1.5     | ? a number would not keep "9007199254740993"
          ratio     | 0.10000000000000001;1    | set type: double
          ratio     | 1.000000000000000056e-01 | set type: double
          serial    | 9007199254740993;1       | set type: long
          flight    | SEK 12;ALL 13            | ?
          rate      | 4.5%;0                   | set type: double, parse: percent
          rate      | 4.5%;4.5;5%              | ? mostly numbers, but also "4.5": to read those as null, set type: double, parse: percent, on_error: keep
          gdp       | 2850 d;:;12;…            | set type: long, parse: flagged_number
          gdp       | 2850 d;:                 | set type: long, parse: flagged_number
          gdp       | 12.5 1);45¹              | set type: double, parse: flagged_number
          rate      | 33.333333333333336%;5%   | ? a number would not keep "33.333333333333336%"
          gdp       | 0.123456789012345678 d;: | ? a number would not keep
          n         | 1;2;3;5%                 | ? mostly numbers, but also "5%"
          rate      | %4,5                     | set type: double, parse: percent
          wait      | 5 d;30 s                 | ? kept as written
          house     | 4;5 b;6                  | ? kept as written
          n         | 1;2;<3                   | ? mostly numbers, but also "<3": to read those as null, set type: long, null_values: ["<3"]
          day       | 22.02.18;01.03.18        | set type: date, format: d.M.yy, first_year:
          day       | 01/02/24;03/04/24        | ? "01/02/24" can be read in two ways
          day       | 24/01/15;24/01/16        | ? "24/01/15" can be read in two ways
          day       | 13. Mär 2024;1. Jan 2024 | set type: date, parse: named_month
          at        | 2024-01-15 10:00:00 PST  | ? kept as written; for dates, set type: timestamp, format: "yyyy-MM-dd HH:mm:ss z"
          season    | 2010-11;2011-12          | ? kept as written
          created   | 1700000000;1700000001    | set type: timestamp, parse: epoch_seconds
          customer  | 1700000000;1700000001    | set type: long
          ship_date | 45292;45293              | set type: date, parse: excel_serial
          zip       | ="00123";="1"            | set type: string, parse: excel_text
          """)
  void aColumnGetsItsReaderOrAdvice(String name, String values, String expected) {
    ColumnGuess column = new ColumnGuess(name, Optional.empty(), /* isString= */ false);
    Splitter.on(';').split(values).forEach(value -> column.add(value, Notation.UNSEEN));
    Typing typing = column.typing(Set.of());

    assertThat(
            typing.isText() && typing.keys().isEmpty() ? "? " + typing.remark() : typing.advice())
        .startsWith(expected);
  }
}
