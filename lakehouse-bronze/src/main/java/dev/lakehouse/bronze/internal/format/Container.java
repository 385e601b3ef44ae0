package dev.lakehouse.bronze.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonValue;
import com.google.common.io.ByteStreams;
import dev.lakehouse.bronze.internal.format.workbook.SheetText;
import dev.lakehouse.bronze.internal.format.workbook.Workbook;
import dev.lakehouse.bronze.internal.unpack.Archive;
import dev.lakehouse.bronze.internal.unpack.CutLines;
import dev.lakehouse.bronze.internal.unpack.Encodings;
import dev.lakehouse.bronze.internal.unpack.LineCuts;
import dev.lakehouse.bronze.internal.unpack.LoneReturns;
import dev.lakehouse.bronze.internal.unpack.Transcoder;
import dev.lakehouse.bronze.internal.unpack.Unpacked;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.bronze.internal.unpack.Xml;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.io.Serializable;
import java.nio.channels.Channels;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.apache.commons.compress.compressors.zstandard.ZstdCompressorInputStream;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.jspecify.annotations.Nullable;

/**
 * What stands between a file's bytes and its text. This is the stored form.
 *
 * @param part the member of an archive or the sheet of a workbook; otherwise empty
 * @param returnsEndLines whether a carriage return alone is read as a line feed
 * @param isAmongOthers whether a glob chose the sheet, so that its name tells its rows from others
 */
@RecordBuilder
public record Container(
    Packing packing,
    String part,
    String encoding,
    boolean returnsEndLines,
    @Nullable LineCuts cuts,
    @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean isAmongOthers)
    implements Serializable, ContainerBuilder.With {
  public static final Container PLAIN = of(Packing.NONE, "");

  /** What has to be opened to get at the text. */
  public enum Packing {
    NONE,
    GZIP,
    ZSTD,
    BZIP2,
    ZIP,
    WORKBOOK;

    @JsonValue
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public static Container of(Packing packing, String part) {
    return new Container(packing, part, UTF_8.name(), false, null, false);
  }

  public Container in(Charset charset) {
    return withEncoding(charset.name());
  }

  /** Whether offsets in the text are offsets in the file, so that several tasks can share it. */
  public boolean splits() {
    return packing == Packing.NONE
        && cuts == null
        && Encodings.canBeScanned(Charset.forName(encoding));
  }

  /** The encoding of the text that {@link #open} gives. */
  public Charset scannedAs() {
    Charset charset = Charset.forName(encoding);
    return Encodings.canBeScanned(charset) ? charset : UTF_8;
  }

  /** The text from the start of a line on, which is at {@code offset}. */
  public InputStream open(Path file, long offset, long line, ReadLimits limits) throws IOException {
    if (splits()) {
      return decode(Channels.newInputStream(Files.newByteChannel(file).position(offset)));
    }
    InputStream text = cut(decode(unpack(file, limits, note -> {})), limits);
    try {
      if (packing == Packing.WORKBOOK) {
        // A later release may spell a cell otherwise, which moves the offsets and not the rows.
        for (long at = 1; at < line; ) {
          int next = text.read();
          at += next == SheetText.LINE_END || next < 0 ? 1 : 0;
        }
      } else {
        text.skipNBytes(offset);
      }
      return text;
    } catch (IOException e) {
      text.close();
      throw e;
    }
  }

  /**
   * The first step of {@link #open}. {@code notes} hears what users should know about a workbook.
   */
  public InputStream unpack(Path file, ReadLimits limits, Consumer<String> notes)
      throws IOException {
    long mostBytes = limits.unpackedSizeOf(Files.size(file));
    return switch (packing) {
      case NONE -> Files.newInputStream(file);
      case GZIP, ZSTD, BZIP2 -> decompress(file, mostBytes);
      case ZIP -> Archive.openMember(file, part, mostBytes);
      case WORKBOOK -> SheetText.open(file, part, limits, notes);
    };
  }

  /**
   * This one; or for an archive or a workbook all its members or sheets, whether they are read or
   * not.
   */
  public List<Container> withTheOtherParts(Path file, ReadLimits limits) throws IOException {
    if (packing == Packing.WORKBOOK) {
      try (Workbook workbook = Workbook.open(file, limits)) {
        return workbook.sheets().stream().map(sheet -> of(packing, sheet.name())).toList();
      }
    }
    if (packing == Packing.ZIP) {
      try (Archive archive = Archive.open(file)) {
        return archive.entries().stream()
            .map(entry -> entry.getName().equals(part) ? this : of(packing, entry.getName()))
            .toList();
      }
    }
    return List.of(this);
  }

  public Xml openXml(Path file, ReadLimits limits) throws IOException {
    return new Xml(unpack(file, limits, note -> {}), Charset.forName(encoding), limits);
  }

  /** The second step, which gives lines in the encoding that is scanned. */
  public InputStream decode(InputStream unpacked) {
    Charset charset = Charset.forName(encoding);
    InputStream text =
        Encodings.canBeScanned(charset) ? unpacked : new Transcoder(unpacked, charset);
    return returnsEndLines ? new LoneReturns(text) : text;
  }

  /** The last step. */
  public InputStream cut(InputStream lines, ReadLimits limits) {
    return cuts == null ? lines : new CutLines(lines, cuts, scannedAs(), limits.recordSize());
  }

  // The Commons Compress of Spark 4.0 has no builder for gzip.
  @SuppressWarnings("deprecation")
  private InputStream decompress(Path file, long mostBytes) throws IOException {
    long size = Files.size(file);
    InputStream in = new BufferedInputStream(Files.newInputStream(file), Unpacked.CHUNK);
    try {
      InputStream text =
          switch (packing) {
            case GZIP -> new GzipCompressorInputStream(in, /* decompressConcatenated= */ true);
            case BZIP2 -> new BZip2CompressorInputStream(in, /* decompressConcatenated= */ true);
            // The zstd library takes a file for complete if any frame ended since its last read,
            // and so
            // would miss that a later frame was cut short. So the last byte comes in a read of its
            // own.
            default ->
                new ZstdCompressorInputStream(
                    new SequenceInputStream(
                        ByteStreams.limit(CloseShieldInputStream.wrap(in), size - 1), in));
          };
      return new Unpacked(text, in, packing.key(), mostBytes);
    } catch (IOException e) {
      in.close();
      throw UnreadableFile.damaged(packing.key(), e);
    }
  }
}
