package dev.lakehouse.bronze.internal.unpack;

import com.google.common.primitives.Bytes;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.store.Store;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;

/** Checks an .xlsx file against the limits, and chooses its sheet. */
public final class Workbook {
  static final String KIND = "a workbook";

  /** The parts that the library holds in memory. Sheets are streamed. */
  private static final Pattern HELD =
      Pattern.compile("(?i).*(?:sharedstrings|styles|workbook|content_types)[^/]*");

  private Workbook() {}

  /** The name of the sheet to read. {@code notes} hears of the others. */
  public static String sheet(Path file, ReadOptions options, Consumer<String> notes)
      throws IOException {
    checkSizes(file, options.limits());
    List<Sheet> sheets;
    try (ReadableWorkbook workbook = open(file, ReadingOptions.DEFAULT_READING_OPTIONS)) {
      sheets = workbook.getSheets().toList();
    } catch (IOException | RuntimeException e) {
      throw UnreadableFile.damaged(KIND, e);
    }
    if (options.sheet().isPresent()) {
      String wanted = options.sheet().get();
      List<String> names = sheets.stream().map(Sheet::getName).toList();
      return Names.matching(wanted, names).stream()
          .findFirst()
          .orElseThrow(
              () ->
                  new UnreadableFile(
                      "it has no sheet "
                          + Words.quote(wanted)
                          + ". "
                          + Suggestions.among(wanted, names)));
    }
    List<String> visible =
        sheets.stream()
            .filter(sheet -> sheet.getVisibility() == SheetVisibility.VISIBLE)
            .map(Sheet::getName)
            .toList();
    if (visible.isEmpty()) {
      throw new UnreadableFile("it has no visible sheet. Name a hidden one with \"sheet\".");
    }
    if (visible.size() > 1) {
      notes.accept(
          "read the sheet "
              + Words.quote(visible.get(0))
              + ", and not "
              + Words.some(visible.subList(1, visible.size()))
              + ". \"sheet\" chooses one.");
    }
    return visible.get(0);
  }

  /** The library reads a workbook that is not on a disk into memory, packed. */
  static ReadableWorkbook open(Path file, ReadingOptions options) throws IOException {
    if (!Store.holds(file)) {
      return new ReadableWorkbook(file.toFile(), options);
    }
    try (InputStream in = Files.newInputStream(file)) {
      return new ReadableWorkbook(in, options);
    }
  }

  /** Unpacks every part once, because the sizes that an archive states need not be true. */
  private static void checkSizes(Path file, ReadLimits limits) throws IOException {
    long mostBytes = limits.unpackedSizeOf(Files.size(file));
    long total = 0;
    long held = 0;
    byte[] bytes = new byte[ChunkStream.CHUNK];
    try (Archive archive = Archive.open(file)) {
      for (ZipArchiveEntry entry : archive.entries()) {
        boolean isHeld = HELD.matcher(entry.getName()).matches();
        boolean isXml = entry.getName().endsWith(".xml");
        long sinceTag = 0;
        try (InputStream in = archive.read(entry, () -> {}, mostBytes)) {
          for (int count = in.read(bytes); count > 0; count = in.read(bytes)) {
            total += count;
            held += isHeld ? count : 0;
            // XML without a "<" is all one cell's text.
            sinceTag = isXml && Bytes.indexOf(bytes, (byte) '<') < 0 ? sinceTag + count : 0;
            if (total > mostBytes) {
              throw Unpacked.tooLarge(mostBytes);
            }
            if (held > limits.workbookText()) {
              throw UnreadableFile.pastLimit(
                  "its texts and styles take more than " + Words.bytes(limits.workbookText()),
                  "workbook_text");
            }
            if (sinceTag > limits.recordSize()) {
              throw UnreadableFile.pastLimit(
                  "it has a cell of more than " + Words.bytes(limits.recordSize()), "record_size");
            }
          }
        }
      }
    }
  }
}
