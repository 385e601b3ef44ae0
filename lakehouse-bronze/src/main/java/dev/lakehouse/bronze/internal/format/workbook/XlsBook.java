package dev.lakehouse.bronze.internal.format.workbook;

import com.google.common.collect.Iterables;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.poi.EncryptedDocumentException;
import org.apache.poi.hssf.OldExcelFormatException;
import org.apache.poi.hssf.record.BOFRecord;
import org.apache.poi.hssf.record.BlankRecord;
import org.apache.poi.hssf.record.BoolErrRecord;
import org.apache.poi.hssf.record.BoundSheetRecord;
import org.apache.poi.hssf.record.CellValueRecordInterface;
import org.apache.poi.hssf.record.DateWindow1904Record;
import org.apache.poi.hssf.record.EOFRecord;
import org.apache.poi.hssf.record.ExtendedFormatRecord;
import org.apache.poi.hssf.record.FilePassRecord;
import org.apache.poi.hssf.record.FontRecord;
import org.apache.poi.hssf.record.FormatRecord;
import org.apache.poi.hssf.record.FormulaRecord;
import org.apache.poi.hssf.record.LabelRecord;
import org.apache.poi.hssf.record.LabelSSTRecord;
import org.apache.poi.hssf.record.NumberRecord;
import org.apache.poi.hssf.record.RecordBase;
import org.apache.poi.hssf.record.RecordFactoryInputStream;
import org.apache.poi.hssf.record.RecordInputStream;
import org.apache.poi.hssf.record.SSTRecord;
import org.apache.poi.hssf.record.StringRecord;
import org.apache.poi.hssf.record.common.UnicodeString;
import org.apache.poi.hssf.usermodel.HSSFWorkbook;
import org.apache.poi.poifs.filesystem.POIFSFileSystem;
import org.apache.poi.ss.usermodel.FormulaError;

/**
 * An .xls file, from Apache POI's stream of records. POI's model of a workbook would hold the cells
 * of all sheets at once, and the empty ones too.
 */
final class XlsBook extends Workbook {
  /** The file and one sheet's cells are held, which counts as this many times the file's size. */
  private static final int GROWTH = 4;

  private final POIFSFileSystem files;
  private final String stream;
  private final List<BoundSheetRecord> bounds = new ArrayList<>();
  private final List<FontRecord> fonts = new ArrayList<>();
  private final CellText cellText;
  private SSTRecord texts = new SSTRecord();
  private boolean isScrambled;

  XlsBook(Path file, ReadLimits limits) throws IOException {
    super(limits);
    if (GROWTH * Files.size(file) > limits.workbookText()) {
      throw UnreadableFile.pastLimit(
          "it is an .xls workbook of more than " + Words.bytes(limits.workbookText() / GROWTH),
          "workbook_text");
    }
    try (InputStream in = Files.newInputStream(file)) {
      files = opened.register(new POIFSFileSystem(in));
    }
    try {
      stream = HSSFWorkbook.getWorkbookDirEntryName(files.getRoot());
    } catch (EncryptedDocumentException e) {
      throw hasAPassword();
    } catch (OldExcelFormatException e) {
      throw new UnreadableFile("it is a workbook of Excel 95. Save it as .xlsx or CSV.");
    } catch (IllegalArgumentException e) {
      throw UnreadableFile.isAnotherDocument();
    }
    checkTexts();
    try {
      cellText = readGlobals();
    } catch (EncryptedDocumentException e) {
      throw hasAPassword();
    }
  }

  @Override
  Cursor read(String sheet, Cells cells) throws IOException {
    // Some programs write a sheet column by column.
    TreeMap<Integer, List<CellValueRecordInterface>> rows = new TreeMap<>();
    IdentityHashMap<CellValueRecordInterface, String> results = new IdentityHashMap<>();
    CellValueRecordInterface[] last = {null};
    readPart(
        recordsOf(sheet),
        record -> {
          if (record instanceof CellValueRecordInterface cell && !(cell instanceof BlankRecord)) {
            rows.computeIfAbsent(cell.getRow(), any -> new ArrayList<>()).add(cell);
            last[0] = cell;
          } else if (record instanceof StringRecord result) {
            results.put(last[0], result.getString());
          }
        });
    return () -> {
      Map.Entry<Integer, List<CellValueRecordInterface>> row = rows.pollFirstEntry();
      if (row == null) {
        return false;
      }
      cells.row(row.getKey() + 1L);
      // A cell that is written twice has its later value.
      Map<Short, CellValueRecordInterface> columns = new TreeMap<>();
      row.getValue().forEach(cell -> columns.put(cell.getColumn(), cell));
      for (CellValueRecordInterface cell : columns.values()) {
        cells.cell(cell.getColumn(), textOf(cell, results.getOrDefault(cell, "")));
      }
      return true;
    };
  }

  /** Looks at the number of shared texts, before POI makes an object of each. */
  private void checkTexts() throws IOException {
    RecordInputStream records = new RecordInputStream(files.createDocumentInputStream(stream));
    while (!isScrambled && records.hasNextRecord() && records.getNextSid() != EOFRecord.sid) {
      records.nextRecord();
      isScrambled = records.getSid() == FilePassRecord.sid;
      if (records.getSid() == SSTRecord.sid) {
        records.readInt();
        hold((long) NAME_SIZE * Math.max(0, records.readInt()));
      }
      records.readRemainder();
    }
  }

  private CellText readGlobals() throws IOException {
    List<RecordBase> globals = new ArrayList<>();
    readPart(recordsFrom(0), globals::add);
    Map<Integer, String> codes = new HashMap<>();
    List<Integer> styles = new ArrayList<>();
    boolean from1904 = false;
    for (RecordBase record : globals) {
      if (record instanceof BoundSheetRecord sheet) {
        bounds.add(sheet);
        sheets.add(new Sheet(sheet.getSheetname(), !sheet.isHidden() && !sheet.isVeryHidden()));
      } else if (record instanceof SSTRecord shared) {
        texts = shared;
      } else if (record instanceof FontRecord font) {
        fonts.add(font);
      } else if (record instanceof FormatRecord format) {
        codes.put(format.getIndexCode(), format.getFormatString());
      } else if (record instanceof ExtendedFormatRecord style) {
        styles.add((int) style.getFormatIndex());
      } else if (record instanceof DateWindow1904Record window) {
        from1904 = window.getWindowing() == 1;
      }
    }
    return new CellText(
        from1904,
        styles.stream().map(id -> new CellText.Format(id, codes.getOrDefault(id, ""))).toList());
  }

  private RecordFactoryInputStream recordsOf(String name) throws IOException {
    int start =
        bounds.stream()
            .filter(sheet -> sheet.getSheetname().equals(name))
            .findFirst()
            .orElseThrow()
            .getPositionOfBof();
    if (!isScrambled) {
      return recordsFrom(start);
    }
    // A protected workbook that opens without a password can be deciphered only from its start.
    RecordFactoryInputStream records = recordsFrom(0);
    long earlier = 1 + bounds.stream().filter(sheet -> sheet.getPositionOfBof() < start).count();
    for (long i = 0; i < earlier; i++) {
      readPart(records, record -> {});
    }
    return records;
  }

  private RecordFactoryInputStream recordsFrom(int offset) throws IOException {
    InputStream in = files.createDocumentInputStream(stream);
    in.skipNBytes(offset);
    return new RecordFactoryInputStream(in, /* shouldIncludeContinueRecords= */ false);
  }

  /**
   * Reads the globals or a sheet, without the charts, which keep a copy of their numbers as cells.
   */
  private static void readPart(RecordFactoryInputStream records, Consumer<RecordBase> action)
      throws IOException {
    Deque<BOFRecord> open = new ArrayDeque<>();
    do {
      RecordBase record = records.nextRecord();
      if (record instanceof BOFRecord start) {
        open.push(start);
      } else if (record == null || open.isEmpty()) {
        throw new IOException("a sheet has no start or no end");
      } else if (record instanceof EOFRecord) {
        open.pop();
      } else if (open.element().getType() != BOFRecord.TYPE_CHART) {
        action.accept(record);
      }
    } while (!open.isEmpty());
  }

  private String textOf(CellValueRecordInterface cell, String result) {
    if (cell instanceof NumberRecord number) {
      return cellText.ofNumber(cell.getXFIndex(), Double.toString(number.getValue()));
    }
    if (cell instanceof LabelSSTRecord label) {
      return textOf(texts.getString(label.getSSTIndex()));
    }
    if (cell instanceof BoolErrRecord flag) {
      return flag.isBoolean()
          ? Boolean.toString(flag.getBooleanValue())
          : FormulaError.forInt(flag.getErrorValue()).getString();
    }
    if (cell instanceof FormulaRecord formula) {
      return switch (formula.getCachedResultTypeEnum()) {
        case NUMERIC -> cellText.ofNumber(cell.getXFIndex(), Double.toString(formula.getValue()));
        case BOOLEAN -> Boolean.toString(formula.getCachedBooleanValue());
        case ERROR -> FormulaError.forInt(formula.getCachedErrorValue()).getString();
        default -> result;
      };
    }
    return cell instanceof LabelRecord label ? label.getValue() : "";
  }

  private String textOf(UnicodeString rich) {
    String text = rich.getString();
    for (int i = 0; i < rich.getFormatRunCount(); i++) {
      int start = rich.getFormatRun(i).getCharacterPos();
      int end =
          i + 1 < rich.getFormatRunCount()
              ? Math.min(rich.getFormatRun(i + 1).getCharacterPos(), text.length())
              : text.length();
      int font = rich.getFormatRun(i).getFontIndex();
      // No font has the number 4.
      FontRecord style = Iterables.get(fonts, font > 4 ? font - 1 : Math.max(font, 0), null);
      if (start < end
          && style != null
          && style.getSuperSubScript() == org.apache.poi.ss.usermodel.Font.SS_SUPER) {
        String before = text.substring(0, start);
        text = before + CellText.raised(before, text.substring(start, end)) + text.substring(end);
      }
    }
    return text;
  }
}
