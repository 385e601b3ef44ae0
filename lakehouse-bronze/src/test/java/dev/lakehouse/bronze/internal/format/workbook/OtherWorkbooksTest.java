package dev.lakehouse.bronze.internal.format.workbook;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableRangeSet;
import com.google.common.collect.Range;
import dev.lakehouse.bronze.internal.format.TestReader;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.testing.TestPacks;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.apache.poi.hssf.record.crypto.Biff8EncryptionKey;
import org.apache.poi.hssf.usermodel.HSSFCell;
import org.apache.poi.hssf.usermodel.HSSFCellStyle;
import org.apache.poi.hssf.usermodel.HSSFFont;
import org.apache.poi.hssf.usermodel.HSSFRichTextString;
import org.apache.poi.hssf.usermodel.HSSFSheet;
import org.apache.poi.hssf.usermodel.HSSFWorkbook;
import org.apache.poi.poifs.filesystem.POIFSFileSystem;
import org.apache.poi.ss.usermodel.Font;
import org.apache.poi.ss.usermodel.FormulaError;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OtherWorkbooksTest {
  private static final String XLS_CELLS =
      "value / 1.1 / 3017620422003 / 2021-04-03 / 2021-04-03T14:30:00 / 00123 / true / #DIV/0! / 120³ / _x0041_\u0001 / 2 / ab";

  @TempDir Path folder;

  @Test
  void theCellsOfAnXlsFileReadLikeThoseOfAnXlsxFile() throws IOException {
    assertThat(TestReader.of(xls(), Map.of("header", true, "format", "xls")).table())
        .isEqualTo(XLS_CELLS);
    assertThat(TestReader.of(xls(), Map.of("sheet", "secret")).table()).isEqualTo("hidden");
  }

  @Test
  void aProtectedXlsFileIsReadUnlessItNeedsAPassword() throws IOException {
    assertThat(TestReader.of(xlsWith("VelvetSweatshop"), Map.of("header", true)).table())
        .isEqualTo(XLS_CELLS);
    assertThatThrownBy(() -> TestReader.of(xlsWith("other")))
        .hasMessageContaining("with a password");
  }

  @ParameterizedTest
  @CsvSource({
    "Book, Excel 95",
    "EncryptedPackage, with a password",
    "WordDocument, an office document",
    "Workbook, damaged"
  })
  void anotherFileInTheSameContainerIsRefusedByName(String stream, String name) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (POIFSFileSystem files = new POIFSFileSystem()) {
      files.createDocument(new ByteArrayInputStream(new byte[10]), stream);
      files.writeFilesystem(out);
    }
    assertThatThrownBy(() -> TestReader.of(out.toByteArray()))
        .isInstanceOf(UnreadableFile.class)
        .hasMessageContaining(name);
  }

  @Test
  void anXlsFileThatIsTooLargeOrCutShortIsRefused() throws IOException {
    byte[] book = xls();
    assertThatThrownBy(() -> TestReader.of(book, Map.of("limits", Map.of("workbook_text", "4KB"))))
        .hasMessageContaining("\"workbook_text\"");
    assertThatThrownBy(() -> TestReader.of(Arrays.copyOf(book, book.length / 2)))
        .hasMessageContaining("damaged or cut short");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      o:value-type='float' o:value='1234.5'      | <p>1.234,50</p>   | 1234.5
      o:value-type='float' o:value='1E+020'      | <p>1E+20</p>      | 1E+20
      o:value-type='float' o:value='123'         | <p>00123</p>      | 00123
      o:value-type='float' o:value='12.6'        | <p>13</p>         | 12.6
      o:value-type='percentage' o:value='0.25'   | <p>25%</p>        | 0.25
      o:value-type='date' o:date-value='2021-04-03' | <p>3/4/21</p>  | 2021-04-03
      o:value-type='time' o:time-value='PT14H30M00S' | <p>2 PM</p>   | 14:30:00
      o:value-type='time' o:time-value='PT36H0M0.25S'| <p>12:00</p>  | 36:00:00.25
      o:value-type='time' o:time-value='PT30H00M00S' | <p>6:00</p>   | 30:00:00
      o:value-type='boolean' o:boolean-value='true' | <p>WAHR</p>    | true
      o:value-type='float' o:value='0' o:formula='1/0' | <p>#DIV/0!</p> | #DIV/0!
      o:value-type='string' | <annotation><p>note</p></annotation><p>a<s o:c='2'/><a>b</a></p> | a  b
      o:value-type='string' | <p>120<span o:style-name='up'>3</span>4</p> | 120³4
      """)
  void readsACellOfAnOdsFile(String attributes, String content, String text) throws IOException {
    byte[] book =
        ods(
            row(cell("value"))
                + row("<table-cell " + attributes + ">" + content + "</table-cell>"));
    assertThat(TestReader.of(book, Map.of("header", true)).table()).isEqualTo("value / " + text);
  }

  @Test
  void repeatedRowsAndCellsOfAnOdsFileKeepTheirPlaces() throws IOException {
    String empty = "<table-cell o:number-columns-repeated='16000'/>";
    TestReader sheet =
        TestReader.of(
            ods(
                "<table-header-rows>"
                    + row(cell("a") + cell("b") + cell("c") + empty)
                    + "</table-header-rows>"
                    + "<table-row o:number-rows-repeated='2'>"
                    + empty
                    + "</table-row>"
                    + "<table-row o:number-rows-repeated='12000'><covered-table-cell/><table-cell o:number-columns-repeated='2' o:value-type='float' o:value='7'/></table-row>"
                    + row(cell("x</p><p>y") + cell("1") + cell("2"))
                    + "<table-row o:number-rows-repeated='1040000'>"
                    + empty
                    + "</table-row>"),
            Map.of("header", true));

    assertThat(sheet.lines()).hasSize(12_001).startsWith("4: |7|7").endsWith("12004: x\ny|1|2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      <table-row o:number-rows-repeated='2000000000'><table-cell><p>x</p></table-cell></table-row>    | more than 1,048,576 rows
      <table-row><table-cell o:number-columns-repeated='2000000000'><p>x</p></table-cell></table-row> | record_size
      <table-row><table-cell><p><s o:c='2000000000'/></p></table-cell></table-row>                    | record_size
      """)
  void aSmallOdsFileThatExpandsIsRefused(String rows, String message) {
    assertThatThrownBy(() -> TestReader.of(ods(rows))).hasMessageContaining(message);
  }

  @Test
  void aCopyWithoutSomeRowsHasTheOthersAndEverySheet() throws IOException {
    byte[] xls = without(xls(), "Data", 2);
    assertThat(TestReader.of(xls, Map.of("header", true)).table())
        .isEqualTo(XLS_CELLS.replace(" / 1.1", ""));
    assertThat(TestReader.of(xls, Map.of("sheet", "secret")).table()).isEqualTo("hidden");

    byte[] ods =
        ods(
            row(cell("id"))
                + "<table-row o:number-rows-repeated='3'>"
                + cell("1")
                + "</table-row>");
    assertThat(TestReader.of(without(ods, "Data", 3), Map.of("format", "ods")).lines())
        .containsExactly("2: 1", "4: 1");
  }

  private byte[] without(byte[] book, String sheet, long row) throws IOException {
    ByteArrayOutputStream copy = new ByteArrayOutputStream();
    WorkbookCopy.write(
        Files.write(folder.resolve("book"), book),
        ReadLimits.DEFAULT,
        Map.of(sheet, ImmutableRangeSet.of(Range.singleton(row))),
        copy);
    return copy.toByteArray();
  }

  private static byte[] xlsWith(String password) throws IOException {
    Biff8EncryptionKey.setCurrentUserPassword(password);
    try {
      return xls();
    } finally {
      Biff8EncryptionKey.setCurrentUserPassword(null);
    }
  }

  private static byte[] xls() throws IOException {
    try (HSSFWorkbook book = new HSSFWorkbook()) {
      book.createSheet("secret").createRow(0).createCell(0).setCellValue("hidden");
      HSSFSheet sheet = book.createSheet("Data");
      book.setSheetHidden(0, true);
      below(sheet, "General").setCellValue("value");
      below(sheet, "0.00").setCellValue(1.1);
      below(sheet, "General").setCellValue(3017620422003.0);
      below(sheet, "m/d/yy").setCellValue(44289);
      below(sheet, "dd.mm.yyyy hh:mm").setCellValue(44289.604166666664);
      below(sheet, "00000").setCellValue(123);
      below(sheet, "General").setCellValue(true);
      below(sheet, "General").setCellErrorValue(FormulaError.DIV0);
      HSSFFont raised = book.createFont();
      raised.setTypeOffset(Font.SS_SUPER);
      HSSFRichTextString marked = new HSSFRichTextString("1203");
      marked.applyFont(3, 4, raised);
      below(sheet, "General").setCellValue(marked);
      below(sheet, "General").setCellValue("_x0041_\u0001");
      HSSFCell sum = below(sheet, "General");
      sum.setCellFormula("1+1");
      sum.setCellValue(2);
      HSSFCell joined = below(sheet, "General");
      joined.setCellFormula("\"a\"&\"b\"");
      joined.setCellValue("ab");
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      book.write(out);
      return out.toByteArray();
    }
  }

  private static HSSFCell below(HSSFSheet sheet, String format) {
    HSSFCellStyle style = sheet.getWorkbook().createCellStyle();
    style.setDataFormat(sheet.getWorkbook().createDataFormat().getFormat(format));
    HSSFCell cell = sheet.createRow(sheet.getPhysicalNumberOfRows()).createCell(0);
    cell.setCellStyle(style);
    return cell;
  }

  private static byte[] ods(String rows) throws IOException {
    return TestPacks.zip(
        Map.of(
            "mimetype",
            "application/vnd.oasis.opendocument.spreadsheet",
            "content.xml",
            "<document-content xmlns:o='urn:o'><automatic-styles><style o:name='off'><table-properties o:display='false'/></style>"
                + "<style o:name='up'><text-properties o:text-position='super 58%'/></style></automatic-styles><body><spreadsheet>"
                + "<table o:name='secret' o:style-name='off'>"
                + row(cell("hidden"))
                + "</table><table o:name='Data'>"
                + rows
                + "</table></spreadsheet></body></document-content>"));
  }

  private static String row(String cells) {
    return "<table-row>" + cells + "</table-row>";
  }

  private static String cell(String text) {
    return "<table-cell o:value-type='string'><p>" + text + "</p></table-cell>";
  }
}
