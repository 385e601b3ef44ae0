package dev.lakehouse.bronze.internal.format.workbook;

import dev.lakehouse.bronze.internal.unpack.Archive;
import dev.lakehouse.bronze.internal.unpack.Unpacked;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;

/** Opens an .xlsx, .xls or .ods file, and checks it against the limits. */
public final class Workbook {
  public static final String KIND = "a workbook";

  /** What a name in memory counts as, beside its letters. */
  static final int NAME_SIZE = 100;

  private Workbook() {}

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

  public static Book open(Path file, ReadLimits limits) throws IOException {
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

  static UnreadableFile holdsTooMuch(ReadLimits limits) {
    return UnreadableFile.pastLimit(
        "its texts and styles take more than " + Words.bytes(limits.workbookText()),
        "workbook_text");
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
