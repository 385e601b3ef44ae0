package dev.lakehouse.bronze.internal.format.workbook;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import dev.lakehouse.bronze.internal.unpack.ChunkStream;
import dev.lakehouse.bronze.internal.unpack.Unpacked;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A sheet as delimited text, so that its titles and header are found as in any other table. No cell
 * keeps the two separators, so nothing needs quotes, and a line's number is the row's.
 */
public final class SheetText extends ChunkStream implements Workbook.Cells {
  public static final char DELIMITER = '\u001f';
  public static final char LINE_END = '\u001e';

  // No sheet is larger than this, whatever a damaged one says.
  static final int MOST_ROWS = 1 << 20;
  static final int MOST_COLUMNS = 1 << 15;

  private static final CharMatcher SEPARATORS = CharMatcher.inRange(LINE_END, DELIMITER);

  private final StringBuilder text = new StringBuilder();
  private final Consumer<String> notes;
  private Workbook.Cursor cursor = () -> false;
  private long line;
  private int lastColumn = -1;
  private boolean hasEnded;
  private boolean sawFormula;
  private boolean sawResult;

  private SheetText(Consumer<String> notes) {
    this.notes = notes;
  }

  public static InputStream open(Path file, String sheet, ReadLimits limits, Consumer<String> notes)
      throws IOException {
    long mostBytes = limits.unpackedSizeOf(Files.size(file));
    Workbook book = Workbook.open(file, limits);
    try {
      SheetText text = new SheetText(notes);
      text.cursor = book.read(sheet, text);
      return new Unpacked(text, book, Workbook.KIND, mostBytes);
    } catch (IOException | RuntimeException e) {
      book.close();
      throw UnreadableFile.damaged(Workbook.KIND, e);
    }
  }

  /** Whether the sheet has a value or a formula. */
  public static boolean isFilled(Workbook book, String sheet) throws IOException {
    SheetText text = new SheetText(note -> {});
    Workbook.Cursor cursor = book.read(sheet, text);
    while (text.lastColumn < 0 && !text.sawFormula && cursor.advance()) {
      text.text.setLength(0);
    }
    return text.lastColumn >= 0 || text.sawFormula;
  }

  /** The line of a row, which need not state its number. */
  static long lineOf(long number, long previous) {
    return Math.max(previous + 1, Math.min(number, MOST_ROWS));
  }

  @Override
  public void row(long number) {
    // Rows and cells without content are not stored.
    long next = lineOf(number, line);
    text.append(String.valueOf(LINE_END).repeat((int) (next - Math.max(line, 1))));
    line = next;
    lastColumn = -1;
  }

  @Override
  public void cell(int column, String value) throws IOException {
    if (value.isEmpty()) {
      return;
    }
    if (column >= MOST_COLUMNS || column <= lastColumn) {
      throw new IOException("the cells of row " + line + " are out of order");
    }
    text.append(String.valueOf(DELIMITER).repeat(column - Math.max(lastColumn, 0)))
        .append(SEPARATORS.replaceFrom(value, ' '));
    lastColumn = column;
  }

  @Override
  public void formula(boolean hasResult) {
    sawFormula = true;
    sawResult |= hasResult;
  }

  @Override
  protected @Nullable ByteBuffer nextChunk() throws IOException {
    if (hasEnded) {
      if (sawFormula && !sawResult) {
        notes.accept(
            "its formulas have no stored results, and are read as empty. Open it in a spreadsheet, and save it again.");
      }
      return null;
    }
    text.setLength(0);
    while (!hasEnded && text.length() < CHUNK) {
      hasEnded = !cursor.advance();
    }
    if (hasEnded && line > 0) {
      text.append(LINE_END);
    }
    return ByteBuffer.wrap(text.toString().getBytes(UTF_8));
  }
}
