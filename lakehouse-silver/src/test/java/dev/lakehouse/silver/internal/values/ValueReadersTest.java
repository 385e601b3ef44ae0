package dev.lakehouse.silver.internal.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.sql.spark.SqlParser;
import java.time.ZoneId;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.unsafe.types.UTF8String;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValueReadersTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      double        | 1.5                              | 1.5
      double        | -.5e1                            | -5
      double        | traces                           | ! is not a number
      double        | NaN                              | ! is not a number
      double        | Infinity                         | ! is not a number
      double        | 1.5d                             | ! is not a number
      double        | 0x10                             | ! is not a number
      double        | 1e999                            | ! does not fit the type double
      float         | 1e39                             | ! does not fit the type float
      int           | +12.0                            | 12
      int           | 12.5                             | ! is not a whole number
      int           | 2147483648                       | ! does not fit the type int
      byte          | 128                              | ! does not fit the type tinyint
      long          | 9223372036854775807              | 9223372036854775807
      long          | 3.01762E+12                      | ! was saved by a spreadsheet
      decimal(4,2)  | 12.345                           | 12.35
      decimal(4,2)  | 99.995                           | ! does not fit the type decimal(4,2)
      boolean       | TRUE                             | true
      boolean       | maybe                            | ! is neither true nor false
      date          | 2013-04-01                       | 2013-04-01
      date          | 2013-02-30                       | ! is not a date that exists
      date          | 2013                             | ! is not a date in a usual form
      date          | 2013-04-01 junk                  | ! is not a date in a usual form
      timestamp     | +290000-12-30T23:00:00Z          | ! is outside the years 1 to 9999
      date          | 2013-04-01T23:30:00-05:00        | 2013-04-01
      timestamp     | 2013-04-01                       | 2013-04-01T00:00:00Z
      timestamp     | 2013-04-01 10:20                 | 2013-04-01T10:20:00Z
      timestamp     | 2013-04-01T10:20:30.123456+05:30 | 2013-04-01T04:50:30.123456Z
      timestamp     | 2013-04-01 10:20:30 +0200        | 2013-04-01T08:20:30Z
      timestamp     | 2013-04-01 10:20:30 UTC          | 2013-04-01T10:20:30Z
      timestamp     | 2013-04-01 24:20                 | ! is not a timestamp that exists
      """)
  void readsAType(String type, String text, String expected) {
    assertReads(ValueReaders.of(typeOf(type)), type, text, expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      date      | dd/MM/yyyy          | 03/04/2021          | 2021-04-03
      date      | dd/MM/yyyy          | 31/04/2021          | ! is not a date that exists
      date      | dd/MM/yyyy          | 2021-04-03          | ! is not a date in the format
      date      | d MMMM yyyy         | 3 APRIL 2021        | 2021-04-03
      date      | yyyy-MM             | 2021-04             | 2021-04-01
      timestamp | M/d/yyyy h:mm a     | 4/3/2021 1:05 PM    | 2021-04-03T13:05:00Z
      """)
  void readsAFormat(String type, String format, String text, String expected) {
    assertReads(ValueReaders.timed(typeOf(type), format, null, null, false), type, text, expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"YYYY-MM-dd", "yyyy-mm-dd", "yyyy-MM-dd hh:mm", "HH:mm", "%Y-%m-%d", "{"})
  void refusesAFormatThatWouldMisread(String format) {
    assertThatThrownBy(() -> ValueReaders.timed(DataTypes.TimestampType, format, null, null, false))
        .hasMessageContaining("is not a usable format");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      date      | epoch_seconds | 1700000000    | 2023-11-14
      date      | epoch_seconds | -1            | 1969-12-31
      timestamp | epoch_seconds | 1700000000.25 | 2023-11-14T22:13:20.250Z
      timestamp | epoch_millis  | 1700000000123 | 2023-11-14T22:13:20.123Z
      timestamp | epoch_seconds | 1700000000123 | ! is outside the years 1 to 9999
      timestamp | epoch_seconds | 1.7E+9        | ! cannot be read as epoch_seconds
      """)
  void readsEpochsInUtcWhateverTheMachinesZone(
      String type, String parser, String text, String expected) {
    assertReads(ValueReaders.parsed(typeOf(type), parser, null, false), type, text, expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          double | POINT        | 1,234         | 1234
          double | POINT        | 12,34,567.5   | 1234567.5
          double | POINT        | 1'234.5       | 1234.5
          double | POINT        | 1,5           | ! is not a number with the decimal point
          double | POINT        | 1,23,4        | ! is not a number
          double | COMMA        | 1,234         | 1.234
          double | COMMA        | -1.234.567,5  | -1234567.5
          double | COMMA        | −1\u202f234,5 | -1234.5
          double | COMMA        | 1,5E-3        | 0.0015
          double | COMMA        | 1.5           | ! is not a number with the decimal comma
          int    | COMMA        | 1.000         | 1000
          double | MOSTLY_COMMA | 1.234         | ! has a mark that could separate
          double | UNSEEN       | 1,234         | ! has a mark that could separate
          double | UNSEEN       | (5.25)        | -5.25
          double | UNSEEN       | 5.25-         | -5.25
          double | UNSEEN       | -5-           | ! is not a number
          int    | UNSEEN       | １２           | 12
          int    | UNSEEN       | 10²           | ! is not a number
          int    | UNSEEN       | 1 2           | ! is not a number
          """)
  void readsANumberByItsColumnsMark(
      String type, Notation.Decimal mark, String text, String expected) {
    Notation notation = new Notation(mark, Notation.DateOrder.UNSEEN);
    assertReads(
        (cell, none) -> ValueReaders.of(typeOf(type)).read(cell, notation), type, text, expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          DAY_FIRST   | 03/04/2021                       | 2021-04-03T00:00:00Z
          MONTH_FIRST | 3/4/2021 1:05 PM                 | 2021-03-04T13:05:00Z
          MONTH_FIRST | 3/4/2021 12:05:06 am             | 2021-03-04T00:05:06Z
          MONTH_FIRST | 13/4/2021                        | ! has its day first
          DAY_FIRST   | 31/04/2021                       | ! is not a timestamp that exists
          UNSEEN      | 03/04/2021                       | ! has day and month in an order
          UNSEEN      | 04/04/2021                       | 2021-04-04T00:00:00Z
          UNSEEN      | 03.04.2021, 10:20                | 2021-04-03T10:20:00Z
          UNSEEN      | 2021/4/3                         | 2021-04-03T00:00:00Z
          UNSEEN      | 20210403T102030Z                 | 2021-04-03T10:20:30Z
          UNSEEN      | 2021-03-01T12:00+01:00[Europe/Paris] | 2021-03-01T11:00:00Z
          UNSEEN      | 3-APR-2021                       | 2021-04-03T00:00:00Z
          UNSEEN      | April 3rd, 2021 at 5 pm          | 2021-04-03T17:00:00Z
          UNSEEN      | Sat, 03 Apr 2021 10:20:30 GMT    | 2021-04-03T10:20:30Z
          UNSEEN      | 03/Apr/2021:10:20:30 -0700       | 2021-04-03T17:20:30Z
          UNSEEN      | 2021-04-03 10:20:30,5 UTC+5:30   | 2021-04-03T04:50:30.500Z
          UNSEEN      | 2021-04-03 10:20 CST             | ! is not a timestamp in a usual form
          UNSEEN      | 2021-03-01T12:00[Europe/Paris]   | ! is not a timestamp in a usual form
          UNSEEN      | 2021-04-03 13:20 PM              | ! is not a timestamp that exists
          UNSEEN      | 13/04/21                         | ! has a year of two digits
          UNSEEN      | 44289                            | ! is a number, perhaps a spreadsheet
          """)
  void readsTheUsualSpellingsOfATime(Notation.DateOrder order, String text, String expected) {
    Notation notation = new Notation(Notation.Decimal.UNSEEN, order);
    assertReads(
        (cell, none) -> ValueReaders.of(DataTypes.TimestampType).read(cell, notation),
        "timestamp",
        text,
        expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          decimal(9,2) | money          | $4.50           | 4.50 in $
          decimal(9,2) | money          | $4.5055         | ! has more decimals than decimal(9,2) holds
          decimal(9,2) | money          | ($1,250.00)     | -1250.00 in $
          decimal(9,2) | money          | R$ 1.234,50     | 1234.50 in BRL
          decimal(9,2) | money          | -1 234,5 €      | -1234.50 in EUR
          decimal(9,2) | money          | CHF 1'200.–     | 1200.00 in CHF
          decimal(9,2) | money          | $1,234          | 1234.00 in $
          decimal(9,2) | money          | $ -             | 0.00 in $
          decimal(9,2) | money          | 12.5            | 12.50
          decimal(9,2) | money          | 1.234 €         | ! has a mark that could separate
          decimal(9,2) | money          | 1,459 $         | ! has a mark that could separate
          decimal(9,2) | money          | -$5-            | ! cannot be read as money
          decimal(9,2) | money          | €5 USD          | ! cannot be read as money
          decimal(9,2) | money          | 5 kg            | ! cannot be read as money
          decimal(9,2) | money          | $1.2M           | ! cannot be read as money
          double       | percent        | 4.5%            | 0.045
          double       | percent        | (12,5 %)        | -0.125
          double       | percent        | 4.5             | ! cannot be read as percent
          double       | debit_credit   | 1,200.50 DR     | -1200.5
          long         | flagged_number | 2850 d          | 2850
          double       | flagged_number | 56.4#           | 56.4
          double       | flagged_number | 5 kg            | ! cannot be read as flagged_number
          date         | excel_serial   | 45292           | 2024-01-01
          date         | excel_serial   | 59              | 1900-02-28
          date         | excel_serial   | 60              | ! cannot be read as excel_serial
          timestamp    | excel_serial   | 45292.604166666664 | 2024-01-01T14:30:00Z
          timestamp    | dotnet_date    | /Date(1000+0100)/ | 1970-01-01T00:00:01Z
          date         | named_month    | 13. Mär 2024    | 2024-03-13
          date         | named_month    | 1er août 2024   | 2024-08-01
          date         | named_month    | 1 jui 2024      | ! cannot be read as named_month
          string       | excel_text     | ="007"          | 007
          """)
  void aParserTakesOffWhatStandsBesideAValue(
      String type, String parser, String text, String expected) {
    assertReads(ValueReaders.parsed(typeOf(type), parser, null, false), type, text, expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          timestamp |                  |      | 2023-07-01 12:00       | 2023-07-01T10:00:00Z
          timestamp |                  |      | 2023-10-29 02:30       | 2023-10-29T00:30:00Z in the hour that comes twice
          timestamp |                  |      | 2023-03-26 02:30       | ! is a time that the clocks skip in Europe/Berlin
          timestamp |                  |      | 2023-03-26 02:30Z      | 2023-03-26T02:30:00Z
          timestamp |                  |      | 2024-07-01 24:00       | 2024-07-01T22:00:00Z
          timestamp | dd.MM.yyyy HH:mm |      | 31.12.2024 24:00       | 2024-12-31T23:00:00Z
          timestamp | yyyy-MM-dd kk:mm |      | 2024-07-01 24:00       | 2024-06-30T22:00:00Z
          date      |                  |      | 2023-07-01T23:30:00Z   | 2023-07-02
          date      | dd/MM/yy         |      | 14/07/99               | ! has a year that could be in either century; "first_year" settles it, as in first_year: 1950
          date      | dd/MM/yy         |      | 14/07/18               | 2018-07-14
          date      | dd/MM/yy         | 1950 | 14/07/68               | 1968-07-14
          date      | dd/MM/yy         | 1950 | 14/07/49               | 2049-07-14
          """)
  void aTimeIsReadInItsColumnsZoneAndCentury(
      String type, String format, Integer firstYear, String text, String expected) {
    assertReads(
        ValueReaders.timed(typeOf(type), format, ZoneId.of("Europe/Berlin"), firstYear, false),
        type,
        text,
        expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "22.02.18",
        "14/07/68",
        "7-14-68 1:05 PM",
        "03-Feb-18",
        "2024-03",
        "Mar 2024",
        "2024M03",
        "Wed Oct 10 20:19:24 +0000 2018"
      })
  void theFormatThatAReasonSuggestsReadsTheValue(String text) {
    Throwable reason = catchThrowable(() -> ValueReaders.of(DataTypes.TimestampType).read(text));
    String format = reason.getMessage().replaceFirst(".*as in \"([^\"]+)\".*", "$1");

    assertThat(TimeFormats.reads(format, text)).as(reason.getMessage()).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          double                       | $4.50                        | ! is not a number; parse: money reads it
          array<long>                  | [1, null, "9007199254740993"] | [1,null,9007199254740993]
          array<int>                   | [1, "x"]                     | ! holds a value that is not a number
          array<int>                   | {"a": 1}                     | ! is not JSON of the type array<int>
          array<int>                   | [1] 2                        | ! is not JSON
          array<string>                | ["", {"a": [1]}]             | [,{"a": [1]}]
          map<int,decimal(3,2)>        | {"1": 0.1}                   | keys: [1], values: [0.10]
          map<int,int>                 | {"1": 1, "01": 2}            | ! has a key that is empty, or comes twice
          struct<a_b:int,c:array<int>> | {"A B": 1, "z": {}}          | [1,null]
          struct<a:int>                | {"b": 1}                     | ! has an object with none of the fields
          """)
  void jsonIsReadAsANestedType(String type, String text, String expected) {
    assertReads(
        NestedValues.isNested(typeOf(type))
            ? new NestedValues(typeOf(type), null, false)
            : ValueReaders.of(typeOf(type)),
        type,
        text,
        expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          long            | 012                         | ! has a leading zero that the type bigint would drop
          double          | -01.5                       | ! has a leading zero
          long            | 0                           | 0
          double          | 0.5                         | 0.5
          double          | 0.10000000000000001         | 0.1
          double          | 5.684341886080802e-14       | 5.6843418860808015E-14
          double          | 9007199254740993            | ! has digits that the type double would drop
          double          | 1e-400                      | ! has digits
          float           | 0.1                         | 0.1
          float           | 1234567.89                  | ! has digits
          decimal(10,2)   | 1.2300                      | 1.23
          decimal(10,2)   | 1.235                       | ! has digits
          date            | 2024-01-02 00:00            | 2024-01-02
          date            | 2024-01-02 10:20            | ! has a time of day
          timestamp       | 2024-01-02T10:20:30.1234567 | ! has decimals after the sixth
          timestamp_ntz   | 2024-01-02T10:20+02:00      | ! has an offset
          array<float>    | [0.123456789]               | ! holds a value that has digits
          struct<a:int>   | {"a": 1, "b": null}         | [1]
          struct<a:int>   | {"a": 1, "b": 2}            | ! has a key
          """)
  void anExactColumnRefusesWhatItsTypeWouldDrop(String type, String text, String expected) {
    ValueReader reader =
        NestedValues.isNested(typeOf(type))
            ? new NestedValues(typeOf(type), null, true)
            : ValueReaders.of(typeOf(type), true);
    assertReads(reader, type, text, expected);
    if (expected.startsWith("!")) {
      assertThat(reader.readBytes(UTF8String.fromString(text), Notation.UNSEEN)).isNull();
    }
  }

  private static void assertReads(ValueReader reader, String type, String text, String expected) {
    try {
      Object read = reader.read(text);
      assertThat(
              ValueReaders.display(Remarked.valueOf(read), typeOf(type))
                  + (read instanceof Remarked remarked ? " " + remarked.remark() : ""))
          .isEqualTo(expected);
    } catch (Unreadable e) {
      assertThat("! " + e.predicate()).startsWith(expected);
    }
  }

  private static DataType typeOf(String name) {
    return SqlParser.type(name).orElseThrow();
  }
}
