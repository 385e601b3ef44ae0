package dev.lakehouse.bronze.internal.format.workbook;

import com.google.common.io.Closer;
import com.google.common.math.LongMath;
import dev.lakehouse.bronze.internal.unpack.Archive;
import dev.lakehouse.bronze.internal.unpack.Unpacked;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.bronze.internal.unpack.Xml;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.text.Words;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;

/** An open .xlsx, .xls or .ods file, held to the limits. */
public abstract class Workbook implements Closeable {
  public static final String KIND = "a workbook";

  /** What a name or a shared text in memory counts as, however short it is. */
  static final int NAME_SIZE = 100;

  /** A sheet as the workbook lists it. */
  public record Sheet(String name, boolean isVisible) {}

  /** Takes a sheet's cells, in their order. */
  interface Cells {
    /** Starts a row. The first is 1. */
    void row(long number);

    /** The first column is 0. */
    void cell(int column, String text) throws IOException;

    void formula(boolean hasResult);
  }

  /** Hands on a little more of a sheet with each call. */
  interface Cursor {
    /** False once the sheet has ended. */
    boolean advance() throws IOException;
  }

  final ReadLimits limits;
  final List<Sheet> sheets = new ArrayList<>();

  /** What is closed with the workbook. */
  final Closer opened = Closer.create();

  private long held;

  Workbook(ReadLimits limits) {
    this.limits = limits;
  }

  public final List<Sheet> sheets() {
    return sheets;
  }

  abstract Cursor read(String sheet, Cells cells) throws IOException;

  @Override
  public final void close() throws IOException {
    opened.close();
  }

  final Xml xml(Archive archive, ZipArchiveEntry part) throws IOException {
    return opened.register(Xml.ofWorkbook(archive.read(part, () -> {}, part.getSize()), limits));
  }

  /** The value that the key {@code format} has for this workbook. */
  public static String formatOf(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      if (in.read() != 'P') {
        return "xls";
      }
    }
    try (Archive archive = Archive.open(file)) {
      return archive.has(Archive.CONTENT_TYPES) ? "xlsx" : "ods";
    }
  }

  public static Workbook open(Path file, ReadLimits limits) throws IOException {
    String format = formatOf(file);
    Archive archive = format.equals("xls") ? null : Archive.open(file);
    try {
      if (archive == null) {
        return new XlsBook(file, limits);
      }
      return format.equals("ods") ? new OdsBook(archive, limits) : new XlsxBook(archive, limits);
    } catch (IOException | RuntimeException e) {
      if (archive != null) {
        archive.close();
      }
      throw UnreadableFile.damaged(KIND, e);
    }
  }

  /** Counts texts or styles that are about to be kept in memory. */
  final void hold(long bytes) throws UnreadableFile {
    held = LongMath.saturatedAdd(held, bytes);
    if (held > limits.workbookText()) {
      throw UnreadableFile.pastLimit(
          "its texts and styles take more than " + Words.bytes(limits.workbookText()),
          "workbook_text");
    }
  }

  static UnreadableFile hasAPassword() {
    return new UnreadableFile("it is a workbook with a password. Save it without one, or as CSV.");
  }

  /** Unpacks every part once, because the sizes that an archive states need not be true. */
  public static void checkSizes(Path file, ReadLimits limits) throws IOException {
    if (formatOf(file).equals("xls")) {
      return;
    }
    long mostBytes = limits.unpackedSizeOf(Files.size(file));
    long total = 0;
    try (Archive archive = Archive.open(file)) {
      for (ZipArchiveEntry entry : archive.entries()) {
        try (InputStream in = archive.read(entry, () -> {}, mostBytes)) {
          total += in.transferTo(OutputStream.nullOutputStream());
        }
        if (total > mostBytes) {
          throw Unpacked.tooLarge(mostBytes);
        }
      }
    }
  }
}
