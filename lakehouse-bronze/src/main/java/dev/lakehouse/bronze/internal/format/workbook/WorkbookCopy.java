package dev.lakehouse.bronze.internal.format.workbook;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableRangeSet;
import com.google.common.collect.RangeSet;
import com.google.common.xml.XmlEscapers;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.poi.ss.util.CellReference;

/**
 * Writes a workbook of any format again without some rows, as an .xlsx file whose cells are the
 * texts that were read. Formulas, comments, links, charts and pivot tables go, since they repeat
 * what cells hold. POI's writer would need XMLBeans.
 */
public final class WorkbookCopy {
  private static final String STANDARD = "http://schemas.openxmlformats.org/";
  private static final String MAIN = STANDARD + "spreadsheetml/2006/main";
  private static final String LINKS = STANDARD + "officeDocument/2006/relationships";
  private static final String TYPE = "application/vnd.openxmlformats-";

  /** What XML cannot hold, and the start of what would be read as an escape. */
  private static final Pattern ESCAPED =
      Pattern.compile("[\\x00-\\x08\\x0b-\\x1f\\ufffe\\uffff\\p{Cs}]|_(?=x\\p{XDigit}{4})");

  private final ZipOutputStream zip;
  private final Writer out;

  private WorkbookCopy(ZipOutputStream zip) {
    this.zip = zip;
    out = new BufferedWriter(new OutputStreamWriter(zip, UTF_8));
  }

  /** {@code going} has the numbers of the rows, by the name of their sheet. */
  public static void write(
      Path file, ReadLimits limits, Map<String, RangeSet<Long>> going, OutputStream target)
      throws IOException {
    try (Workbook book = Workbook.open(file, limits);
        ZipOutputStream zip = new ZipOutputStream(target)) {
      new WorkbookCopy(zip).write(book, going);
    } catch (RuntimeException e) {
      throw UnreadableFile.damaged(Workbook.KIND, e);
    }
  }

  private void write(Workbook book, Map<String, RangeSet<Long>> going) throws IOException {
    StringBuilder sheets = new StringBuilder();
    StringBuilder links = new StringBuilder();
    int number = 0;
    for (Workbook.Sheet sheet : book.sheets()) {
      String part = "worksheets/sheet" + ++number + ".xml";
      start("xl/" + part, "<worksheet xmlns='" + MAIN + "'><sheetData>");
      Rows rows = new Rows(going.getOrDefault(sheet.name(), ImmutableRangeSet.of()));
      for (Workbook.Cursor cursor = book.read(sheet.name(), rows); cursor.advance(); ) {
        // The rows write themselves.
      }
      out.write((rows.written > 0 ? "</row>" : "") + "</sheetData></worksheet>");
      sheets.append(
          String.format(
              Locale.ROOT,
              "<sheet name='%s' sheetId='%d' r:id='r%<d' state='%s'/>",
              XmlEscapers.xmlAttributeEscaper().escape(sheet.name()),
              number,
              sheet.isVisible() ? "visible" : "hidden"));
      links.append(link(number, "worksheet", part));
    }
    start("xl/workbook.xml", "<workbook xmlns='" + MAIN + "' xmlns:r='" + LINKS + "'>");
    out.write("<sheets>" + sheets + "</sheets></workbook>");
    start("xl/_rels/workbook.xml.rels", links(links.toString()));
    start("_rels/.rels", links(link(1, "officeDocument", "xl/workbook.xml")));
    start("[Content_Types].xml", "<Types xmlns='" + STANDARD + "package/2006/content-types'>");
    out.write("<Default Extension='rels' ContentType='" + TYPE + "package.relationships+xml'/>");
    String ofSheets = " ContentType='" + TYPE + "officedocument.spreadsheetml.";
    out.write("<Default Extension='xml'" + ofSheets + "worksheet+xml'/>");
    out.write("<Override PartName='/xl/workbook.xml'" + ofSheets + "sheet.main+xml'/></Types>");
    out.flush();
  }

  private void start(String part, String text) throws IOException {
    out.flush();
    ZipEntry entry = new ZipEntry(part);
    // The same file and subjects give the same bytes.
    entry.setTimeLocal(LocalDateTime.of(2000, 1, 1, 0, 0));
    zip.putNextEntry(entry);
    out.write(text);
  }

  private static String links(String links) {
    return "<Relationships xmlns='"
        + STANDARD
        + "package/2006/relationships'>"
        + links
        + "</Relationships>";
  }

  private static String link(int id, String kind, String part) {
    return "<Relationship Id='r"
        + id
        + "' Type='"
        + LINKS
        + "/"
        + kind
        + "' Target='"
        + part
        + "'/>";
  }

  private static String escaped(String text) {
    return XmlEscapers.xmlContentEscaper()
        .escape(
            ESCAPED
                .matcher(text)
                .replaceAll(
                    found -> String.format(Locale.ROOT, "_x%04X_", (int) found.group().charAt(0))));
  }

  private final class Rows implements Workbook.Cells {
    private final RangeSet<Long> going;
    private long line;
    private long written;

    Rows(RangeSet<Long> going) {
      this.going = going;
    }

    @Override
    public void row(long number) {
      line = SheetText.lineOf(number, line);
    }

    @Override
    public void cell(int column, String text) throws IOException {
      if (text.isEmpty() || going.contains(line)) {
        return;
      }
      if (written < line) {
        out.write((written > 0 ? "</row>" : "") + "<row r='" + line + "'>");
        written = line;
      }
      out.write("<c r='" + CellReference.convertNumToColString(column) + line + "' t='inlineStr'>");
      out.write("<is><t xml:space='preserve'>" + escaped(text) + "</t></is></c>");
    }

    @Override
    public void formula(boolean hasResult) {}
  }
}
