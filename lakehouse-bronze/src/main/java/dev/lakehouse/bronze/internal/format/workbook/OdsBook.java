package dev.lakehouse.bronze.internal.format.workbook;

import dev.lakehouse.bronze.internal.unpack.Archive;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.bronze.internal.unpack.Xml;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * An .ods file, streamed by Woodstox. The libraries for this format hold a whole document in
 * memory, and the small one, SODS 1.6.8, reads 1E+020 as 1, and drops long runs of equal rows and
 * the zeros in front of a code.
 */
final class OdsBook extends Workbook {
  private static final Pattern ERROR = Pattern.compile("#[A-Z/0]+[!?]|#N/A|Err:[0-9]+");
  private static final Pattern CODE = Pattern.compile("[0-9][0-9-]*[0-9]");

  /** The depth of a sheet: below the document, its body and the spreadsheet. */
  private static final int SHEET_DEPTH = 4;

  private final Archive archive;

  private final Set<String> raisedStyles = new HashSet<>();
  private final CellText cellText = new CellText(/* from1904= */ false, List.of());

  OdsBook(Archive archive, ReadLimits limits) throws IOException {
    super(limits);
    this.archive = opened.register(archive);
    if (archive.has("META-INF/manifest.xml")) {
      for (Xml xml = xml("META-INF/manifest.xml"); xml.next(); ) {
        if (xml.started().equals("encryption-data")) {
          throw hasAPassword();
        }
      }
    }
    Set<String> hiddenStyles = new HashSet<>();
    String style = "";

    for (Xml xml = xml("content.xml"); xml.next(); ) {
      if (xml.started().equals("style")) {
        style = xml.attribute("name");
      } else if (xml.started().equals("table-properties")
          && xml.attribute("display").equals("false")) {
        hiddenStyles.add(style);
        hold(NAME_SIZE + style.length());
      } else if (xml.started().equals("text-properties")
          && xml.attribute("text-position").matches("(super|[1-9]).*")) {
        raisedStyles.add(style);
        hold(NAME_SIZE + style.length());
      } else if (isSheet(xml)) {
        sheets.add(
            new Sheet(xml.attribute("name"), !hiddenStyles.contains(xml.attribute("style-name"))));
        hold(NAME_SIZE + xml.attribute("name").length());
      }
    }
  }

  @Override
  Cursor read(String sheet, Cells cells) throws IOException {
    for (Xml xml = xml("content.xml"); xml.next(); ) {
      if (isSheet(xml) && xml.attribute("name").equals(sheet)) {
        return new Rows(xml, cells);
      }
    }
    throw new IOException("it lacks a sheet");
  }

  private static boolean isSheet(Xml xml) {
    return xml.started().equals("table") && xml.depth() == SHEET_DEPTH;
  }

  private Xml xml(String part) throws IOException {
    return xml(archive, archive.entry(part));
  }

  private static long count(Xml xml, String attribute) {
    String count = xml.attribute(attribute);
    return count.isEmpty() ? 1 : Math.max(0, Integer.parseInt(count));
  }

  /** Equal neighbours are stored once, with their number. */
  private final class Rows implements Cursor {
    private final Xml xml;
    private final Cells cells;
    private final Map<Integer, String> row = new LinkedHashMap<>();
    private long number;
    private long repeats;
    private long size;

    Rows(Xml xml, Cells cells) {
      this.xml = xml;
      this.cells = cells;
    }

    @Override
    public boolean advance() throws IOException {
      if (repeats > 0) {
        repeats--;
        if (++number > SheetText.MOST_ROWS) {
          throw new UnreadableFile(
              "its sheet has more than "
                  + Words.count(SheetText.MOST_ROWS, "row")
                  + ". Save it as CSV.");
        }
        cells.row(number);
        for (Map.Entry<Integer, String> cell : row.entrySet()) {
          cells.cell(cell.getKey(), cell.getValue());
        }
        return true;
      }
      if (!xml.nextIn(SHEET_DEPTH)) {
        return false;
      }
      if (xml.started().equals("shapes")) {
        xml.skip();
      } else if (xml.started().equals("table-row")) {
        long count = count(xml, "number-rows-repeated");
        readRow();
        number += row.isEmpty() ? count : 0;
        repeats = row.isEmpty() ? 0 : count;
      }
      return true;
    }

    private void readRow() throws IOException {
      row.clear();
      size = 0;
      long column = 0;
      for (int depth = xml.depth(); xml.nextIn(depth); ) {
        if (xml.started().endsWith("table-cell")) {
          long count = count(xml, "number-columns-repeated");
          String text = readCell();
          grow(count * text.length());
          if (!text.isEmpty() && column + count > SheetText.MOST_COLUMNS) {
            throw new IOException("a row has more cells than a sheet can");
          }
          for (int i = 0; !text.isEmpty() && i < count; i++) {
            row.put((int) column + i, text);
          }
          column += count;
        }
      }
    }

    private void grow(long characters) throws UnreadableFile {
      size += characters;
      if (size > limits.recordSize()) {
        throw Xml.tooLong(limits.recordSize());
      }
    }

    private String readCell() throws IOException {
      xml.hold();
      // LibreOffice adds a second attribute of this name, after the standard's.
      String type = xml.attribute("value-type");
      String stored =
          xml.attribute(type.matches("date|time|boolean|string") ? type + "-value" : "value");
      boolean isFormula = !xml.attribute("formula").isEmpty();
      String shown = readParagraphs();
      if (isFormula) {
        cells.formula(!type.isEmpty() || !shown.isEmpty());
      }
      if (stored.isEmpty() || (isFormula && ERROR.matcher(shown).matches())) {
        return shown;
      }
      return switch (type) {
        case "date", "boolean", "string" -> stored;
        case "time" -> cellText.ofDuration(stored);
        default -> isCodeFor(shown, stored) ? shown : cellText.ofNumber(0, stored);
      };
    }

    /** Whether a format such as {@code 00000} or {@code 000-000} shows just the number's digits. */
    private boolean isCodeFor(String shown, String stored) {
      return CODE.matcher(shown).matches()
          && shown.replace("-", "").replaceFirst("^0+(?=.)", "").equals(stored);
    }

    /** Without the cell's comment and drawings. */
    private String readParagraphs() throws IOException {
      StringBuilder text = new StringBuilder();
      int paragraphs = 0;
      int raisedAt = 0;
      for (int cell = xml.depth(); xml.nextIn(cell); ) {
        switch (xml.started()) {
          case "p", "h" -> text.append(paragraphs++ > 0 ? "\n" : "");
          case "line-break" -> text.append('\n');
          case "tab" -> text.append('\t');
          case "s" -> {
            if (text.length() + count(xml, "c") > limits.recordSize()) {
              throw Xml.tooLong(limits.recordSize());
            }
            text.append(" ".repeat((int) count(xml, "c")));
          }
          case "span" ->
              raisedAt =
                  raisedStyles.contains(xml.attribute("style-name")) ? xml.depth() : raisedAt;
          case "" -> {
            raisedAt = xml.isEnd() && xml.depth() == raisedAt ? 0 : raisedAt;
            if (xml.depth() > cell) {
              text.append(raisedAt > 0 ? CellText.raised(text, xml.text()) : xml.text());
            }
          }
          default -> {
            if (xml.depth() == cell + 1 || xml.started().matches("annotation|ruby-text")) {
              xml.skip();
            }
          }
        }
      }
      return text.toString();
    }
  }
}
