package dev.lakehouse.bronze.internal.unpack;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.function.Consumer;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.jspecify.annotations.Nullable;

/**
 * A sheet as delimited text, so that its titles and header are found as in any other table. The two
 * separators cannot occur in XML, so nothing needs quotes, and a line's number is the row's.
 */
public final class SheetText extends ChunkStream {
  public static final char DELIMITER = '\u001f';
  public static final char LINE_END = '\u001e';

  /** No sheet has more rows than this, whatever a damaged one says. */
  private static final int MOST_ROWS = 1 << 20;

  private final ReadableWorkbook workbook;
  private final Iterator<Row> rows;
  private final CellText cells;
  private final Consumer<String> notes;
  private long line;
  private boolean sawFormula;
  private boolean sawResult;

  private SheetText(ReadableWorkbook workbook, Iterator<Row> rows, Consumer<String> notes) {
    this.workbook = workbook;
    this.rows = rows;
    this.notes = notes;
    cells = new CellText(workbook.isDate1904());
  }

  static InputStream open(Path file, String sheet, long mostBytes, Consumer<String> notes)
      throws IOException {
    ReadableWorkbook workbook;
    try {
      workbook =
          Workbook.open(
              file,
              new ReadingOptions(/* withCellFormat= */ true, /* cellInErrorIfParseError= */ true));
    } catch (RuntimeException e) {
      throw UnreadableFile.damaged(Workbook.KIND, e);
    }
    try {
      SheetText text =
          new SheetText(
              workbook, workbook.findSheet(sheet).orElseThrow().openStream().iterator(), notes);
      return new Unpacked(text, workbook, Workbook.KIND, mostBytes);
    } catch (IOException | RuntimeException e) {
      workbook.close();
      throw UnreadableFile.damaged(Workbook.KIND, e);
    }
  }

  @Override
  @Nullable ByteBuffer nextChunk() {
    if (!rows.hasNext()) {
      if (sawFormula && !sawResult) {
        notes.accept(
            "its formulas have no stored results, and are read as empty. Open it in a spreadsheet, and save it again.");
      }
      return null;
    }
    Row row = rows.next();
    StringBuilder text = new StringBuilder();
    // Rows without cells are not stored.
    for (line++; line < Math.min(row.getRowNum(), MOST_ROWS); line++) {
      text.append(LINE_END);
    }
    int endOfLastValue = text.length();
    for (Cell cell : row) {
      if (cell != null) {
        sawFormula |= cell.getFormula() != null;
        sawResult |= cell.getFormula() != null && cell.getValue() != null;
        String value = cells.of(cell);
        if (!value.isEmpty()) {
          text.append(value);
          endOfLastValue = text.length();
        }
      }
      text.append(DELIMITER);
    }
    text.setLength(endOfLastValue);
    return ByteBuffer.wrap(text.append(LINE_END).toString().getBytes(UTF_8));
  }

  @Override
  public void close() throws IOException {
    workbook.close();
  }
}
