package dev.lakehouse.bronze.internal.detect;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.InstanceOfAssertFactories.STRING;

import dev.lakehouse.bronze.internal.format.TestReader;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Kinds of export that are not plain CSV. In a table, ! is a record that is set aside. */
class ExportsTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      quoteCharacter = '`',
      textBlock =
          """
          1::Red Kite::Drama⏎2::Blue, The::Drama;War        ==> column_1|column_2|column_3 / 1|Red Kite|Drama / 2|Blue, The|Drama;War ==> delimiter
          1||nut|bolt||2.5                                  ==> column_1|column_2|column_3 / 1|nut|bolt|2.5      ==> delimiter
          id::name⏎1::"a::b"⏎2::c                           ==> id|name / 1|a::b / 2|c                           ==> delimiter
          id§name§n⏎1§a,b§2                                 ==> id|name|n / 1|a,b|2                              ==> delimiter
          "id,name"⏎"1,""Lee, Ann""\"⏎"2,Bob"               ==> id|name / 1|Lee, Ann / 2|Bob                     ==> delimiter
          name     city       n⏎Ann Lee  New York   1⏎Bob                22⏎Çé       Rome       3 ==> name|city|n / Ann Lee|New York|1 / Bob||22 / Çé|Rome|3 ==> widths
          id  name⏎--- -------⏎  1 Ann Lee⏎  2 Bob⏎⏎(2 rows affected) ==> id|name / ! / 1|Ann Lee / 2|Bob / !    ==> widths
          1→a\\nb→\\N⏎2→C:\\\\new→5⏎\\.                     ==> column_1|column_2|column_3 / 1|a⏎b| / 2|C:\\new|5 ==> escape
          1→a\\⏎b→4⏎2→c\\→d→5⏎3→e→6                         ==> column_1|column_2|column_3 / 1|a⏎b|4 / 2|c→d|5 / 3|e|6 ==> escape
          id→note⏎1→a\\nb                                   ==> id|note / 1|a\\nb                                ==> escape
          region,2023,,2024,⏎,units,value,units,value⏎N,1,2,3,4 ==> region|2023_units|2023_value|2024_units|2024_value / N|1|2|3|4 ==> header_rows
          Sales,,⏎,2023,⏎region,units,value⏎N,1,2           ==> region|2023_units|2023_value / N|1|2             ==> header_rows
          ,A,A,B,B⏎id,x,y,x,y⏎n,1,2,3,4                     ==> id|A_x|A_y|B_x|B_y / n|1|2|3|4                   ==> header_rows
          id,n⏎1,2⏎2,3⏎⏎code,qty⏎7,1                        ==> id|n / 1|2 / 2|3 / ! / !                         ==> skip_lines
          `# Notes on it⏎#⏎# year   mean⏎  1959   15.9⏎  1960   16.9⏎  1961   17.9⏎  1962   18.9` ==> year|mean / 1959|15.9 / 1960|16.9 / 1961|17.9 / 1962|18.9 ==> widths
          name  n  price  note⏎ann   3    1.5  all is well⏎bob        2.5  two  words⏎cy    4    3.5  ok ==> name|n|price|note / ann|3|1.5|all is well / bob||2.5|two  words / cy|4|3.5|ok ==> widths
          day,a⏎1,2⏎day,b⏎1,3                               ==> day|a / 1|2 / ! / !                              ==> extra_rows
          area,n⏎a,5⏎b,7⏎c,9⏎All,21                         ==> area|n / a|5 / b|7 / c|9 / All|21                ==> where
          HDR;20240101;1⏎D;1;5.5⏎D;2;6.5⏎TRL;2;12           ==> column_1|column_2|column_3 / D|1|5.5 / D|2|6.5 / ! ==> skip_lines
          0001ANN  20240101⏎0002BOBBY20240102               ==> column_1 / 0001ANN  20240101 / 0002BOBBY20240102 ==> widths
          10:00 host a=1⏎10:01 hostess b=22 c               ==> column_1 / 10:00 host a=1 / 10:01 hostess b=22 c ==> widths
          """)
  void aGuessIsReadRightAndNamesItsKey(String text, String table, String key) throws IOException {
    TestReader read = TestReader.of(typed(text));
    assertThat(read.table()).isEqualTo(typed(table));
    assertThat(read.notes()).containsPattern("\"" + key + "\"|" + key + ": ");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      quoteCharacter = '`',
      textBlock =
          """
          id→path⏎1→C:\\new\\table                          ==> id|path / 1|C:\\new\\table
          id|a|b⏎1||x⏎2||y                                  ==> id|a|b / 1||x / 2||y
          id,call⏎1,std::sort⏎2,std::find                   ==> id|call / 1|std::sort / 2|std::find
          name⏎"Lee, Ann"⏎"Kim, Bo"                         ==> name / Lee, Ann / Kim, Bo
          note⏎hello there.  How are you⏎fine⏎ok then       ==> note / hello there.  How are you / fine / ok then
          name⏎Ann⏎(1 row)                                  ==> name / Ann / !
          ;Population⏎;Count⏎31.12.1950;50958125            ==> column_1|Population / ! / 31.12.1950|50958125
          id,n,sum⏎,-,$⏎1,2,3.5⏎2,4,1.5                     ==> id|n|sum / ! / 1|2|3.5 / 2|4|1.5
          ;men;all⏎;Count;Count⏎2020;...;5⏎2021;2;6         ==> column_1|men|all / ! / 2020|...|5 / 2021|2|6
          Title,CPI⏎CDID,D7⏎Unit,pct⏎Date,17-01-2024⏎2019,1⏎2020,2⏎2021,3⏎2021 Q1,4 ==> Title|CPI / ! / ! / ! / 2019|1 / 2020|2 / 2021|3 / 2021 Q1|4
          `#Version: 1⏎#Fields: date ip n⏎2024-01-01 a,b 2⏎#Fields: date ip n⏎2024-01-02 c 3` ==> date|ip|n / 2024-01-01|a,b|2 / 2024-01-02|c|3
          Series,a⏎Unit:,pct⏎Multiplier:,1⏎Jan-2020,2⏎Feb-2020,3⏎Mar-2020,4 ==> Series|a / ! / ! / Jan-2020|2 / Feb-2020|3 / Mar-2020|4
          day,n⏎NULL,1⏎None,2⏎2020,2⏎2021,3⏎2022,4          ==> day|n / NULL|1 / None|2 / 2020|2 / 2021|3 / 2022|4
          id⏎----⏎1⏎2⏎(2 Zeilen)                            ==> id / ! / 1 / 2 / !
          geo,n⏎AT,1⏎BE,2⏎⏎:,not available⏎p,provisional    ==> geo|n / AT|1 / BE|2 / ! / !
          `#Fields: day,note⏎2024-01-01,"a,b"`              ==> day|note / 2024-01-01|a,b
          site,lead⏎A,<0.1⏎B,5 p⏎C,2⏎D,3⏎E,4                ==> site|lead / A|<0.1 / B|5 p / C|2 / D|3 / E|4
          day,n⏎***,***⏎2024-01-01,1⏎2024-01-02,2⏎***,***   ==> day|n / ! / 2024-01-01|1 / 2024-01-02|2 / !
          id | name⏎---+-----⏎ 1 | ann⏎ 2 | bob⏎(2 rows)    ==> id|name / ! / 1 |ann / 2 |bob / !
          """)
  void whatLeavesNoDoubtDrawsNoWarning(String text, String table) throws IOException {
    TestReader read = TestReader.of(typed(text));
    assertThat(read.table().replace("  ", " ")).isEqualToIgnoringWhitespace(typed(table));
    assertThat(read.notes()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n# Start date: 20240101\n# End date: 20240131\n", "\n", "# Part\n"})
  void ofSixteenTablesTheFirstIsReadWithOneWarning(String above) throws IOException {
    StringBuilder text = new StringBuilder("# -----\n# Snapshot, by day\n# -----\n#\n");
    for (int table = 0; table < 16; table++) {
      int more = table < 3 ? 0 : Math.min(3, table % 5);
      text.append(above).append("Nth day,m").append(table % 14);
      IntStream.range(0, more).forEach(column -> text.append(",extra").append(column));
      for (int day = 0; day < (table == 0 ? 2 : 9); day++) {
        text.append("\n000").append(day).append(",1").append(table).append(",7".repeat(more));
      }
      text.append('\n');
    }
    TestReader read = TestReader.of(text.toString());

    assertThat(read.table()).matches("Nth day\\|m0 / 0000\\|10 / 0001\\|10( / !)+");
    assertThat(read.schema().notes()).singleElement(STRING).contains("several tables");
    String next = read.notes().replaceAll(".*skip_lines: ([0-9]+).*", "$1");
    assertThat(TestReader.of(text.toString(), Map.of("skip_lines", Integer.valueOf(next))).table())
        .matches("Nth day\\|m1( / 000.\\|11){9}( / !)+");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      textBlock =
          """
          id,name,n,⏎1,tea,2,⏎2,nut,3⏎3,oil,4,⏎4,ham,5, ==> id|name|n|column_4 / 1|tea|2| / 2|nut|3| / 3|oil|4| / 4|ham|5|
          id;name;n;⏎1;tea;2⏎2;nut;3;                   ==> id|name|n|column_4 / 1|tea|2| / 2|nut|3|
          id,name,,⏎1,tea,,⏎2,nut⏎3,oil,,               ==> id|name|column_3|column_4 / 1|tea|| / 2|nut|| / 3|oil||
          id,name,n,⏎1,tea,2,⏎2,3,⏎3,oil,4,⏎4,ham,5,    ==> id|name|n|column_4 / 1|tea|2| / ! / 3|oil|4| / 4|ham|5|
          """)
  void aRecordMayLackTheLastDelimiterOfTheOthersButNoField(String text, String table)
      throws IOException {
    TestReader read = TestReader.of(typed(text));

    assertThat(read.table()).isEqualTo(table);
    assertThat(read.notes()).isEmpty();
  }

  @Test
  void oneNullOfADumpCostsAnOrdinaryFileNeitherItsQuotesNorItsHeaderNorItsPaths()
      throws IOException {
    assertThat(TestReader.of("name,city\nAnn,Rome\n\"Lee, J\",\\N\nBo,Oslo\nCy,Bern\n").table())
        .isEqualTo("name|city / Ann|Rome / Lee, J| / Bo|Oslo / Cy|Bern");
    TestReader late =
        TestReader.of("id\tp\n1\t\\N\n" + "2\tsome text\n".repeat(30_000) + "3\tC:\\Users\\bob\n");
    assertThat(late.lines()).endsWith("30003: 3|C:\\Users\\bob");
    assertThat(late.notes()).contains("escape: copy");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Trailer,25,1",
        "Stand by Me,,",
        "The parcel came two days late and was wet,,",
        "\nwasher,unknown,tbd\nnut,1,1"
      })
  void aLastRecordThatOnlyResemblesANoteLoads(String last) throws IOException {
    assertThat(TestReader.of("item,n,m\nCar,9,1\nVan,12,1\n" + last).table()).doesNotContain("!");
  }

  @Test
  void codesAndNamesBelowANoteAreNoLegend() throws IOException {
    assertThat(
            TestReader.of(
                    "code,name\nAT,Austria\nBE,Belgium\nNote: members,\nCY,Cyprus\nDE,Germany\n")
                .table())
        .doesNotContain("!");
  }

  @Test
  void aWebServersLogKeepsItsTimeInOneField() throws IOException {
    String line = "10.0.0.1 - - [10/Oct/2023:13:55:36 +0000] \"GET /\\\"a HTTP/1.1\" 200\n";
    assertThat(TestReader.of(line + line).lines())
        .endsWith("2: 10.0.0.1|-|-|10/Oct/2023:13:55:36 +0000|GET /\"a HTTP/1.1|200");
  }

  @Test
  void theBoxThatMysqlPrintsIsATable() throws IOException {
    assertThat(
            TestReader.of(
                    "+--+--+\n|id|n |\n+--+--+\n|1 |a |\n|2 |b |\n+--+--+\n2 rows in set (0.00 sec)\n")
                .table())
        .isEqualTo("column_1|id|n|column_4 / ! / |1 |a | / |2 |b | / ! / !");
  }

  @Test
  void theRuleInABoxOfOneColumnIsNoRow() throws IOException {
    assertThat(TestReader.of("|name |\n|-----|\n|ann  |\n|bob  |\n").table())
        .isEqualTo("column_1|name|column_3 / ! / |ann  | / |bob  |");
  }

  @Test
  void aScriptOfSqlIsRefusedAndJsonByColumnDrawsAWarning() throws IOException {
    assertThatThrownBy(() -> TestReader.of("COPY t (id, n) FROM stdin;\n1\t\\N\n\\.\n"))
        .hasMessageContaining("script of SQL");
    assertThat(TestReader.of("{\"hourly\": {\"time\": [1, 2], \"rain\": [0, 5]}}").notes())
        .contains("column by column");
  }

  @Test
  void aLogWhoseFieldsChangeIsRefused() {
    assertThatThrownBy(() -> TestReader.of("#Fields: a b\n1 2\n#Fields: b a\n2 1\n"))
        .hasMessageContaining("line 3 names other fields");
  }

  @Test
  void aWordAcrossAGuessedCutIsNeverSplit() throws IOException {
    String text = "name  n\n" + "ab    1\nc d   2\n".repeat(20_000) + "abcdefgh 3\n";
    List<String> lines = TestReader.of(text).lines();
    assertThat(lines)
        .startsWith("2: ab|1", "3: c d|2")
        .endsWith("40002: ! the record has 1 field, expected 2");
  }

  @Test
  void keysOverrideEachGuess() throws IOException {
    assertThat(
            TestReader.of(
                    "001Änne\n002Bob \n003Cy  X\n",
                    Map.of("widths", List.of(3, 4), "header", List.of("id", "name")))
                .table())
        .isEqualTo("id|name / 001|Änne / 002|Bob / !");
    assertThat(TestReader.of("a<>b\n1<>2\n", Map.of("delimiter", "<>")).table())
        .isEqualTo("a|b / 1|2");
    assertThat(TestReader.of("a\n1::2::3\n", Map.of("delimiter", "none")).table())
        .isEqualTo("a / 1::2::3");
    assertThat(TestReader.of("a\tb\n1\tx\\ty\n", Map.of("escape", "copy")).table())
        .isEqualTo("a|b / 1|x\ty");
    assertThat(TestReader.of("a\tb\n1\t\\N\n", Map.of("escape", "double")).table())
        .isEqualTo("a|b / 1|\\N");
    assertThat(TestReader.of("a,b\nc,d\ne,f\n", Map.of("header_rows", 2)).table())
        .isEqualTo("a_c|b_d / e|f");
  }

  @Test
  void aDumpSplitsIntoTasksWithTrueLines() throws IOException {
    byte[] dump = "1\ta\\\nb\t\\N\n2\tc\t5\n".repeat(300).getBytes(UTF_8);
    TestReader split = TestReader.of(dump, 64);
    assertThat(split.schema().marks()).hasSizeGreaterThan(10);
    assertThat(split.lines()).hasSize(600).endsWith("898: 1|a\nb|", "900: 2|c|5");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          windows-1252 | name;n⏎José Müller;1⏎Søren;2⏎Hélène;3
          windows-31j  | 月日,名称⏎1955/1/1,元日⏎1955/1/15,成人の日⏎1955/3/21,春分の日⏎1955/4/29,天皇誕生日
          GB18030      | 城市,人口⏎北京市,1⏎上海市,2⏎广州市,3⏎深圳市,4
          """)
  void aCodePageIsGuessedFromAFewWords(String charset, String text) throws IOException {
    assertThat(TestReader.of(typed(text).getBytes(charset)).schema().container().encoding())
        .isEqualTo(charset);
  }

  private static String typed(String text) {
    return text.replace('⏎', '\n').replace('→', '\t');
  }
}
