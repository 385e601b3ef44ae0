package dev.lakehouse.bronze.internal.detect;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.bronze.internal.format.TestReader;
import java.io.IOException;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In the tables, ⏎ is a line feed, ␍ a carriage return and → a tab. */
class DetectionTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      quoteCharacter = '`',
      textBlock =
          """
      a;b⏎1,5;2,5⏎3,5;4,5                         ==> a|b / 1,5|2,5 / 3,5|4,5
      name;price, eur⏎x;1,5⏎y;2,5                 ==> name|price, eur / x|1,5 / y|2,5
      id,tags⏎1,a;b;c⏎2,d;e;f⏎3,g;h;i             ==> id|tags / 1|a;b;c / 2|d;e;f / 3|g;h;i
      id→tags⏎1→a,b,c⏎2→d,e,f                     ==> id|tags / 1|a,b,c / 2|d,e,f
      "a";"b"⏎"x,y,z";1                           ==> a|b / x,y,z|1
      sep=;⏎a;b,c⏎1;2,3                           ==> a|b,c / 1|2,3
      sep=:␍⏎a:b␍⏎1:2                             ==> a|b / 1|2
      a, b, c⏎1, "x, y", z⏎2, w, "v"              ==> a|b|c / 1|x, y|z / 2|w|v
      a,b⏎"x" ,"y"  ⏎"z",w                        ==> a|b / x|y / z|w
      'a','b'⏎'x, y','it''s'⏎'z','12"'            ==> a|b / x, y|it's / z|12"
      a,b⏎'90s,rock 'n'⏎'Tis',x⏎y,z⏎v,w           ==> a|b / '90s|rock 'n' / 'Tis'|x / y|z / v|w
      a,b⏎"say \\"hi\\", go",1⏎"C:\\\\",2         ==> a|b / say "hi", go|1 / C:\\|2
      a,b⏎x\\,y,1⏎z,2⏎w,3                         ==> a|b / x,y|1 / z|2 / w|3
      a,b⏎C:\\x\\,1⏎C:\\y\\,2                     ==> a|b / C:\\x\\|1 / C:\\y\\|2
      a,b␍1,2␍3,4␍                                ==> a|b / 1|2 / 3|4
      a,b␍␍⏎1,"2"␍␍⏎3,4␍␍⏎                        ==> a|b / 1|2 / 3|4
      a,b⏎1,2␍3,4␍⏎5,6⏎                           ==> a|b / 1|2 / 3|4 / 5|6
      a,b⏎1,"x␍y"⏎3,4⏎                            ==> a|b / 1|x␍y / 3|4
      x y z⏎1 2 3⏎4 5 6                           ==> x|y|z / 1|2|3 / 4|5|6
      x   y    z⏎  1  22   3⏎ 44   5   6          ==> x|y|z / 1|22|3 / 44|5|6
      a~b⏎x~y                                     ==> a|b / x|y
      "x" "y"⏎1.5 2⏎2.5 3                        ==> x|y / 1.5|2 / 2.5|3
      full name⏎Ann Lee⏎Bob Ray                   ==> full name / Ann Lee / Bob Ray
      name⏎Smith, John⏎Doe, Jane                  ==> name / Smith, John / Doe, Jane
      name⏎Ann⏎Doe,Jane⏎Bob                       ==> name / Ann / Doe,Jane / Bob
      name⏎"Doe, Jane"⏎""⏎Bob                     ==> name / Doe, Jane /  / Bob
      price⏎1,5⏎2,25⏎3,75                         ==> price / 1,5 / 2,25 / 3,75
      time⏎10:20:30⏎11:20:30⏎12:20:30             ==> time / 10:20:30 / 11:20:30 / 12:20:30
      """)
  void findsTheSyntax(String text, String table) throws IOException {
    TestReader read = TestReader.of(typed(text));
    assertThat(read.table()).isEqualTo(typed(table));
    assertThat(read.notes()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      quoteCharacter = '`',
      textBlock =
          """
      Sales⏎a,b⏎1,2⏎3,4                                  ==> a|b / 1|2 / 3|4
      Sales⏎name,city⏎Ann,Rome⏎Bob,Oslo                  ==> name|city / Ann|Rome / Bob|Oslo
      Sales, 2024⏎name;price⏎x;1,5⏎y;2,5                 ==> name|price / x|1,5 / y|2,5
      Sales, by day⏎⏎name,city,zip⏎Ann,Rome,x            ==> name|city|zip / Ann|Rome|x
      Sales,,⏎,,⏎name,city,job⏎Ann,Rome,cook             ==> name|city|job / Ann|Rome|cook
      Sales,⏎name,age⏎Ann,5⏎Bob,6                        ==> name|age / Ann|5 / Bob|6
      Sales, January⏎item,qty⏎A,1⏎B,2                    ==> item|qty / A|1 / B|2
      Device,UV⏎Operator,Ann⏎⏎nm,abs⏎400,0.1⏎401,0.2     ==> nm|abs / 400|0.1 / 401|0.2
      Konto;1⏎Von;Mai⏎Bis;Juni⏎Saldo;5⏎⏎Tag;Text;Betrag⏎1;A;2⏎3;B;4 ==> Tag|Text|Betrag / 1|A|2 / 3|B|4
      Station:,X1,⏎Height:,12,⏎day,min,max⏎Mon,1,2       ==> day|min|max / Mon|1|2
      Exported,2024-01-31⏎⏎name,age⏎Ann,5⏎Bob,6          ==> name|age / Ann|5 / Bob|6
      Station,X1⏎Height,12⏎day,min,max,rain⏎Mon,1,2,0⏎Tue,3,4,0 ==> day|min|max|rain / Mon|1|2|0 / Tue|3|4|0
      `# made by x,y⏎# on Monday⏎name,age⏎Ann,5`         ==> name|age / Ann|5
      Sales⏎1,x,2⏎3,y,4⏎5,z,6                            ==> column_1|column_2|column_3 / 1|x|2 / 3|y|4 / 5|z|6
      """)
  void passesOverTitlesAndSaysSo(String text, String table) throws IOException {
    TestReader read = TestReader.of(typed(text));
    assertThat(read.table()).isEqualTo(typed(table));
    assertThat(read.notes()).contains("of titles and notes", "\"skip_lines\"");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      quoteCharacter = '`',
      textBlock =
          """
      name,city⏎Ann,Rome                          ==> name|city / Ann|Rome
      name,age                                    ==> name|age
      country,2019,2020⏎FR,1.5,2.5⏎DE,3,4         ==> country|2019|2020 / FR|1.5|2.5 / DE|3|4
      ,2020-01-01,2020-01-02⏎x,1,2⏎y,3,4          ==> column_1|2020-01-01|2020-01-02 / x|1|2 / y|3|4
      0,1,2⏎0.5,0.25,7⏎3.5,1,9                    ==> 0|1|2 / 0.5|0.25|7 / 3.5|1|9
      ,a⏎0,x⏎1,y                                  ==> column_1|a / 0|x / 1|y
      name,city,job⏎Ann,,⏎Bob,Rome,cook           ==> name|city|job / Ann|| / Bob|Rome|cook
      name,age⏎⏎Ann,unknown⏎Bob,5⏎Cy,6            ==> name|age / Ann|unknown / Bob|5 / Cy|6
      a,b⏎1,2⏎,⏎ , ⏎"",""⏎3,4⏎,,,                 ==> a|b / 1|2 / 3|4
      a,b,⏎1,2⏎3,4                                ==> a|b / 1|2 / 3|4
      a,b,⏎1,2,⏎3,4,                              ==> a|b|column_3 / 1|2| / 3|4|
      name,city,job⏎Ann,Rome⏎Bob,Oslo             ==> name|city|job / ! / !
      a,b,c⏎1,2,3⏎4,5,6,7⏎4,5,6,7⏎4,5,6,7         ==> a|b|c / 1|2|3 / ! / ! / !
      a,"b,c⏎1,2,3⏎4,5,6                          ==> a|b|c / 1|2|3 / 4|5|6
      a,b,c⏎1,2,3⏎4,5,6⏎⏎w,x,y,z⏎1,2,3,4⏎1,2,3,4⏎1,2,3,4 ==> a|b|c / 1|2|3 / 4|5|6 / ! / ! / ! / !
      item,n⏎tea,1⏎jam,2⏎Total,3                  ==> item|n / tea|1 / jam|2 / !
      firm,n⏎Shell,1⏎Total,2⏎BP,3                 ==> firm|n / Shell|1 / Total|2 / BP|3
      id,item,n⏎1,A,1⏎2,B,2⏎,Total (2),3⏎Source: us,, ==> id|item|n / 1|A|1 / 2|B|2 / ! / !
      name,n⏎Ann Lee,1⏎Bob Ray,2⏎Cy Young,        ==> name|n / Ann Lee|1 / Bob Ray|2 / Cy Young|
      time,temp⏎s,°C⏎0,21.5⏎1,21.6                ==> time|temp / ! / 0|21.5 / 1|21.6
      id,name⏎--,----⏎1,Ann                       ==> id|name / ! / 1|Ann
      name,a,b⏎Ann,M,M⏎Bob,1,2⏎Cy,3,4             ==> name|a|b / Ann|M|M / Bob|1|2 / Cy|3|4
      id,n,fee,⏎1,2,3,⏎2,5,4,⏎3,1,200,3⏎4,1,2,late⏎5,1,1, ==> id|n|fee|column_4 / 1|2|3| / 2|5|4| / ! / 4|1|2|late / 5|1|1|
      area,2019,2020⏎N,2500,1800⏎S,1950,2010      ==> area|2019|2020 / N|2500|1800 / S|1950|2010
      """)
  void keepsEveryRecordBelowAnOrdinaryHeader(String text, String table) throws IOException {
    TestReader read = TestReader.of(typed(text));
    assertThat(read.table()).isEqualTo(typed(table));
    assertThat(read.notes()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      quoteCharacter = '`',
      textBlock =
          """
      1,2,3⏎4,5,6                      ==> column_1|column_2|column_3 / 1|2|3 / 4|5|6 ==> having no header
      Ann,2001-02-03⏎Bob,2002-03-04    ==> column_1|column_2 / Ann|2001-02-03 / Bob|2002-03-04 ==> having no header
      Ann,2001⏎Bob,2002                ==> column_1|column_2 / Ann|2001 / Bob|2002 ==> having no header
      Ann,555-123-4567⏎Bob,555-222-1234 ==> column_1|column_2 / Ann|555-123-4567 / Bob|555-222-1234 ==> having no header
      Ann,NA,NA⏎Bob,5,3                ==> column_1|column_2|column_3 / Ann|NA|NA / Bob|5|3 ==> having no header
      id,town,n⏎2,",5⏎3,",6            ==> id|town|n / 2|,5⏎3,|6 ==> lines that each look like a record
      "x" "y"⏎"1" 5 6⏎"2" 7 8⏎"3" 9 9  ==> column_1|x|y / 1|5|6 / 2|7|8 / 3|9|9 ==> as R writes
      1,5;2,5⏎3,5;4,5                  ==> column_1|column_2 / 1,5|2,5 / 3,5|4,5 ==> having no header
      a,b⏎1,2⏎\ufeff"A","B"⏎3,4⏎a,b    ==> a|b / 1|2 / 3|4 ==> 2 repeated headers, first on line 3
      a,b⏎1,2,⏎3,4,⏎5,6⏎7,,⏎8,9,       ==> a|b / 1|2 / 3|4 / 5|6 / 7| / 8|9 ==> a delimiter that the header lacks
      "a""b",c⏎1,2,⏎3,4,⏎5,6,          ==> column_1|column_2|column_3 / 1|2| / 3|4| / 5|6| ==> its header has 2 names
      a,b⏎1,'it's, he said'⏎2,'Ann's'  ==> a|b / 1|it's, he said / 2|Ann's ==> stray quotes as text in 2 records
      a,b,c⏎1,2⏎3,4,5⏎6,7⏎8,9          ==> a|b|c / 1|2| / 3|4|5 / 6|7| / 8|9| ==> 3 short records
      "a","b"⏎"1",5,6⏎"2",7,8⏎"3",9,9  ==> column_1|a|b / 1|5|6 / 2|7|8 / 3|9|9 ==> as R writes
      ab,c⏎4,5,6⏎5,7,8⏎6,9,9           ==> column_1|column_2|column_3 / 4|5|6 / 5|7|8 / 6|9|9 ==> its header has 2 names
      """)
  void warnsOfWhatItAssumes(String text, String table, String note) throws IOException {
    TestReader read = TestReader.of(typed(text));
    assertThat(read.table()).isEqualTo(typed(table));
    assertThat(read.notes()).contains(note);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      quoteCharacter = '`',
      textBlock =
          """
      header=true                ==> 1,2⏎3,4                  ==> 1|2 / 3|4
      header=false               ==> a,b⏎x,y                  ==> column_1|column_2 / a|b / x|y
      skip_lines=0               ==> Sales,⏎name,age⏎Ann,5    ==> Sales|column_2 / name|age / Ann|5
      skip_lines=1               ==> x,y␍a,b␍u,v              ==> a|b / u|v
      delimiter=,                ==> a;b⏎1;2                  ==> a;b / 1;2
      quote=none                 ==> "a",b⏎"x",y              ==> "a"|b / "x"|y
      escape=backslash           ==> a,b⏎x\\\\y,z             ==> a|b / x\\y|z
      space_after_delimiter=keep ==> a, b⏎x, y                ==> a|b / x| y
      line_end=cr                ==> a,b⏎1,"x␍y"              ==> a|b / 1|x⏎y
      short_rows=pad             ==> a,b⏎1⏎2,3                ==> a|b / 1| / 2|3
      short_rows=quarantine      ==> a,b,c⏎1,2⏎3,4⏎5,6        ==> a|b|c / ! / ! / !
      extra_rows=load            ==> a,n⏎x,1⏎y,2⏎Total,3      ==> a|n / x|1 / y|2 / Total|3
      """)
  void aKeyOverridesEachPartAndEndsItsWarning(String setting, String text, String table)
      throws IOException {
    TestReader read =
        TestReader.of(typed(text), Map.of(setting.split("=")[0], setting.split("=")[1]));
    assertThat(read.table()).isEqualTo(typed(table));
    assertThat(read.notes()).isEmpty();
  }

  @Test
  void linesStayTrueBelowTitles() throws IOException {
    assertThat(TestReader.of("sep=;\r\nSales\r\n\r\na;b\r\n1;2\r\n\u001a").lines())
        .containsExactly("5: 1|2");
  }

  @Test
  void aHeaderRepeatedInAnotherOrderRefusesTheFile() {
    assertThatThrownBy(() -> TestReader.of("salt,sodium\n1,2\nsodium,salt\n2,1\n"))
        .hasMessageContaining("line 3 repeats the header in another order");
  }

  @Test
  void aHeaderWiderThanTheFirstSampleIsReadWhole() throws IOException {
    String names =
        IntStream.range(0, 15_000).mapToObj(i -> "a rather long name " + i).collect(joining(";"));
    TestReader read = TestReader.of(names + "\n" + "1;".repeat(14_999) + "2\n");
    assertThat(read.schema().header()).hasSize(15_000);
    assertThat(read.records().get(0).fields()).endsWith("1", "2");
  }

  private static String typed(String text) {
    return text.replace('⏎', '\n').replace('␍', '\r').replace('→', '\t');
  }

  @Test
  void aSubtotalAndATotalAtTheEndAreBothFooter() throws IOException {
    assertThat(TestReader.of(typed("item,n⏎tea,1⏎jam,2⏎Subtotal,3⏎Total,3"), Map.of()).table())
        .isEqualTo("item|n / tea|1 / jam|2 / ! / !");
    assertThat(TestReader.of(typed("item,n⏎tea,1⏎jam,2⏎Total,3⏎Total,4"), Map.of()).table())
        .endsWith("Total|3 / Total|4");
  }

  @Test
  void textThatStartsLikeAnOrcFileIsText() throws IOException {
    assertThat(TestReader.of("ORCID\u0001n\na\u00011\nb\u00012\n", Map.of()).table())
        .isEqualTo("ORCID|n / a|1 / b|2");
  }
}
