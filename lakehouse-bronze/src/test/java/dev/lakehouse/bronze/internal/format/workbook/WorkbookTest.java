package dev.lakehouse.bronze.internal.format.workbook;

import static dev.lakehouse.core.testing.TestPacks.textCell;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.bronze.internal.format.TestReader;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.testing.TestPacks;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkbookTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      <c><v>1.1000000000000001</v></c>         | 1.1
      <c><v>3017620422003</v></c>              | 3017620422003
      <c><v>1234567890123456789</v></c>        | 1234567890123456789
      <c><v>1.23456789012346E+18</v></c>       | 1.23456789012346E+18
      <c><v>2.5E-5</v></c>                     | 0.000025
      <c s='1'><v>44289</v></c>                | 2021-04-03
      <c s='5'><v>44289</v></c>                | 2021-04-03
      <c s='1'><v>1</v></c>                    | 1900-01-01
      <c s='2'><v>44289.604166666664</v></c>   | 2021-04-03T14:30:00
      <c s='3'><v>0.5</v></c>                  | 12:00:00
      <c s='3'><v>1.25</v></c>                 | 30:00:00
          <c s='7'><v>12345678</v></c>             | 012-34-5678
          <c s='4'><v>123</v></c>                  | 00123
      <c s='6'><v>2.25</v></c>                 | 2.25
      <c s='1' t='d'><v>2024-01-01T00:00:00</v></c> | 2024-01-01
      <c t='inlineStr'><is><t>東京</t><rPh><t>トウキョウ</t></rPh></is></c> | 東京
      <c t='inlineStr'><is><r><t>120</t></r><r><rPr><vertAlign val='superscript'/></rPr><t>3</t></r></is></c> | 120³
          <c t='str'><v>a_x0041__x005F_x000D_</v></c> | aA_x000D_
      <c t='b'><v>1</v></c>                    | true
      <c t='e'><v>#DIV/0!</v></c>              | #DIV/0!
      <c t='s'><v>0</v></c>                    | 007, "x"
      <c s='1'><f>A1+1</f><v>44289</v></c>     | 2021-04-03
      <c t='str'><f>A1</f><v>text</v></c>      | text
      """)
  void readsACell(String cell, String text) throws IOException {
    assertThat(TestReader.of(oneCell(cell, false), Map.of("header", true)).table())
        .isEqualTo("value / " + text);
  }

  @Test
  void countsDaysFrom1904IfTheWorkbookDoes() throws IOException {
    assertThat(TestReader.of(oneCell("<c s='1'><v>42827</v></c>", true)).table())
        .isEqualTo("value / 2021-04-03");
  }

  @Test
  void warnsOfFormulasThatWereNeverComputed() throws IOException {
    assertThat(TestReader.of(oneCell("<c><f>1+1</f><v/></c>", false)).notes())
        .contains("formulas have no stored results");
  }

  @Test
  void readsTheFirstVisibleSheetOrTheNamedOneWithItsRowNumbers() throws IOException {
    String sales =
        "<row r='1'>"
            + textCell("Sales")
            + "</row><row r='3'>"
            + textCell("id")
            + textCell("note")
            + textCell("n")
            + "</row><row r='4'><c><v>1</v></c>"
            + textCell("two\nlines")
            + "</row><row r='9'><c r='A9'><v>2</v></c><c r='C9'><v>5</v></c><c r='F9' s='1'/></row>";
    byte[] book =
        TestPacks.workbook(
            ImmutableMap.of(
                ".hidden", "", "Sales", sales, "Other sheet", "<row>" + textCell("x") + "</row>"),
            List.of(),
            false);

    TestReader first = TestReader.of(book);

    assertThat(first.schema().header()).containsExactly("id", "note", "n");
    assertThat(first.lines()).containsExactly("4: 1|two\nlines|", "9: 2||5");
    assertThat(first.notes()).contains("read the sheet \"Sales\", and not \"Other sheet\"");
    assertThat(TestReader.of(book, Map.of("sheet", "other sheet")).table()).isEqualTo("x");
    assertThatThrownBy(() -> TestReader.of(book, Map.of("sheet", "Sale")))
        .hasMessageContaining("Did you mean \"Sales\"?");
    assertThatThrownBy(() -> TestReader.of(book, Map.of("limits", Map.of("workbook_text", "100"))))
        .hasMessageContaining("\"workbook_text\"");
  }

  @Test
  void aStrictWorkbookThatStartsWithAChartIsReadWithoutItsConditionalFormats() throws IOException {
    Map<String, String> parts =
        new HashMap<>(
            Map.of(
                "[Content_Types].xml", "<Types/>",
                "xl/workbook.xml",
                    "<workbook xmlns='urn:strict' xmlns:r='urn:r'><sheets><sheet name='c' r:id='c'/><sheet name='s' r:id='s'/></sheets></workbook>",
                "xl/_rels/workbook.xml.rels",
                    "<Relationships><Relationship Id='c' Type='urn:r/chartsheet' Target='c.xml'/><Relationship Id='s' Type='urn:r/worksheet' Target='/xl/s.xml'/></Relationships>",
                "xl/s.xml",
                    "<worksheet><row>"
                        + textCell("n")
                        + "</row><row><c s='1'><v>12.5</v></c></row></worksheet>"));
    assertThat(TestReader.of(TestPacks.zip(parts)).table()).isEqualTo("n / 12.5");

    parts.put(
        "xl/styles.xml",
        "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='0.0'/></numFmts><cellXfs><xf/><xf numFmtId='164'/></cellXfs><dxfs><dxf><numFmt numFmtId='164' formatCode='yyyy'/></dxf></dxfs></styleSheet>");
    assertThat(TestReader.of(TestPacks.zip(parts)).table()).isEqualTo("n / 12.5");
  }

  @Test
  void notesBelowTheTableAreSetAside() throws IOException {
    String row = "<row>" + textCell("Ohio") + "<c><v>1</v></c></row>";
    String sheet =
        "<row>"
            + textCell("state")
            + textCell("n")
            + "</row>"
            + row
            + row
            + "<row>"
            + textCell("Note: estimates")
            + "</row><row>"
            + textCell("Citation")
            + "</row>";

    assertThat(TestReader.of(TestPacks.workbook(Map.of("s", sheet), List.of(), false)).table())
        .isEqualTo("state|n / Ohio|1 / Ohio|1 / ! / !");
  }

  @Test
  void aBrokenSheetIsRefused() throws IOException {
    byte[] withoutTypes =
        TestPacks.zip(
            Map.of(
                "[Content_Types].xml",
                "<Types/>",
                "xl/styles.xml",
                "<x/>",
                "xl/_rels/workbook.xml.rels",
                "<Relationships/>",
                "xl/workbook.xml",
                "<workbook><sheets><sheet name='a' sheetId='1'/></sheets></workbook>"));
    assertThatThrownBy(() -> TestReader.of(withoutTypes)).isInstanceOf(UnreadableFile.class);
    assertThatThrownBy(() -> TestReader.of(oneCell("<c><v>1</c>", false)))
        .isInstanceOf(UnreadableFile.class)
        .hasMessageContaining("damaged or cut short");
  }

  private static byte[] oneCell(String cell, boolean from1904) throws IOException {
    return TestPacks.workbook(
        Map.of("Sheet1", "<row>" + textCell("value") + "</row><row>" + cell + "</row>"),
        List.of("007, \"x\""),
        from1904);
  }
}
