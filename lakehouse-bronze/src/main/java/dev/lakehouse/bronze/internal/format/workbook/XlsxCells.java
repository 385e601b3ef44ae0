package dev.lakehouse.bronze.internal.format.workbook;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.CharMatcher;
import com.google.common.primitives.Ints;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.bronze.internal.unpack.Xml;
import java.io.IOException;
import java.util.List;
import org.apache.poi.ss.util.CellReference;
import org.apache.poi.xssf.eventusermodel.XSSFSheetXMLHandler;
import org.apache.poi.xssf.usermodel.XSSFComment;
import org.xml.sax.SAXException;
import org.xml.sax.helpers.AttributesImpl;

/**
 * Feeds a sheet to POI's streaming handler, a cell at a time. The handler is not told a cell's type
 * or style, so that it gives what is stored: it would round a long integer through a double.
 */
final class XlsxCells implements Workbook.Cursor {
  private final Xml xml;
  private final CellText cellText;
  private final List<String> texts;
  private final Workbook.Cells cells;
  private final Stored stored;
  private int column;

  XlsxCells(Xml xml, CellText cellText, List<String> texts, Workbook.Cells cells) {
    this.xml = xml;
    this.cellText = cellText;
    this.texts = texts;
    this.cells = cells;
    stored = new Stored(xml);
  }

  /** A shared text is written like the text inside a cell. */
  static void readTexts(Xml xml, List<String> texts) throws IOException {
    Stored stored = new Stored(xml);
    while (xml.next()) {
      if (xml.started().equals("si")) {
        texts.add(CellText.unescaped(stored.read("is")));
      }
    }
  }

  @Override
  public boolean advance() throws IOException {
    if (!xml.next()) {
      return false;
    }
    if (xml.started().equals("row")) {
      cells.row(requireNonNullElse(Ints.tryParse(xml.attribute("r")), 0));
      column = -1;
    } else if (xml.started().equals("c")) {
      readCell();
    }
    return true;
  }

  private void readCell() throws IOException {
    String letters = CharMatcher.inRange('A', 'Z').retainFrom(xml.attribute("r"));
    column = letters.isEmpty() ? column + 1 : CellReference.convertColStringToIndex(letters);
    String type = xml.attribute("t");
    int style = requireNonNullElse(Ints.tryParse(xml.attribute("s")), 0);
    String value = stored.read("c");
    if (stored.isFormula) {
      cells.formula(!value.isEmpty() || type.equals("str"));
    }
    if (!value.isEmpty()) {
      cells.cell(
          column,
          switch (type) {
            case "s" -> texts.get(Integer.parseInt(value.strip()));
            case "b" -> Boolean.toString(value.matches("1|true"));
            case "d" -> cellText.ofIsoTime(style, value);
            case "", "n" -> cellText.ofNumber(style, value);
            default -> CellText.unescaped(value);
          });
    }
  }

  private static final class Stored implements XSSFSheetXMLHandler.SheetContentsHandler {
    private final AttributesImpl none = new AttributesImpl();
    private final Xml xml;
    private final XSSFSheetXMLHandler handler;
    private String value = "";
    private boolean isFormula;

    Stored(Xml xml) {
      this.xml = xml;
      handler = new XSSFSheetXMLHandler(null, null, this, null, /* formulasNotResults= */ false);
    }

    /**
     * Reads the element at hand as one of this name. No namespace is passed on: it may be strict.
     */
    String read(String element) throws IOException {
      xml.hold();
      value = "";
      isFormula = false;
      boolean isRaised = false;
      String before = "";
      String run = "";
      try {
        handler.startElement(null, element, element, none);
        for (int depth = xml.depth(); xml.nextIn(depth); ) {
          String name = xml.started();
          if (name.equals("rPh")) {
            // The handler would join the guide to a word's pronunciation to the word.
            xml.skip();
          } else if (xml.isStart()) {
            isFormula |= name.equals("f");
            isRaised |= name.equals("vertAlign") && xml.attribute("val").equals("superscript");
            run = "";
            handler.startElement(null, name, name, none);
          } else if (xml.isEnd()) {
            if (xml.ended().equals("t")) {
              isRaised = false;
              before = run.isEmpty() ? before : run;
            }
            handler.endElement(null, xml.ended(), xml.ended());
          } else {
            run = isRaised ? CellText.raised(before, xml.text()) : xml.text();
            handler.characters(run.toCharArray(), 0, run.length());
          }
        }
        handler.endElement(null, element, element);
      } catch (SAXException e) {
        throw UnreadableFile.damaged(Workbook.KIND, e);
      }
      return value;
    }

    @Override
    public void cell(String reference, String text, XSSFComment comment) {
      value = text;
    }

    @Override
    public void startRow(int number) {}

    @Override
    public void endRow(int number) {}
  }
}
