package dev.lakehouse.bronze.internal.erase;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.DiscreteDomain;
import com.google.common.collect.ImmutableRangeSet;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.columnar.ColumnarRows;
import dev.lakehouse.bronze.internal.format.extract.Messages;
import dev.lakehouse.bronze.internal.format.workbook.WorkbookCopy;
import dev.lakehouse.bronze.internal.unpack.Archive;
import dev.lakehouse.core.internal.table.writing.PendingFile;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.apache.commons.compress.compressors.zstandard.ZstdCompressorOutputStream;
import org.jspecify.annotations.Nullable;

/** Writes a file again, in its own format and packing, without some records. */
final class FileCopy {
  private final Path file;

  /** By member or sheet; a file without any has the empty name. */
  private final Map<String, Cuts> cuts;

  private final Map<String, TextCopy> texts = new HashMap<>();

  /** {@code schemas} are those whose marks will be asked for. */
  FileCopy(Path file, Map<String, Cuts> cuts, List<FileSchema> schemas) {
    this.file = file;
    this.cuts = cuts;
    cuts.forEach(
        (part, going) ->
            texts.put(
                part,
                new TextCopy(
                    going,
                    schemas.stream()
                        .filter(schema -> schema.container().part().equals(part))
                        .flatMap(schema -> schema.marks().stream())
                        .toList())));
  }

  void writeTo(Path target) throws IOException {
    Cuts first = cuts.values().iterator().next();
    Dialect.Format format = first.schema.dialect().format();
    if (format.isColumnar()) {
      writeRows(first, target);
      return;
    }
    if (format == Dialect.Format.MESSAGES) {
      addTombstones(first);
    }
    Container.Packing packing = first.schema.container().packing();
    try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(target))) {
      switch (packing) {
        case WORKBOOK ->
            WorkbookCopy.write(
                file, first.schema.limits(), Maps.transformValues(cuts, going -> going.lines), out);
        case ZIP -> {
          try (Archive archive = Archive.open(file)) {
            archive.copyTo(
                out, Maps.transformValues(texts, text -> member -> text.write(file, member)));
          }
        }
        default -> requireNonNull(texts.get("")).write(file, packing(packing, out));
      }
    }
  }

  /** Where the marks of a text are, once it is written. */
  List<SplitOffset> marksOf(FileSchema schema) {
    TextCopy text = texts.get(schema.container().part());
    return text == null ? schema.marks() : schema.marks().stream().map(text::inTheCopy).toList();
  }

  /** The writers of these formats need a disk. */
  private void writeRows(Cuts going, Path target) throws IOException {
    try (PendingFile draft = new PendingFile(target);
        ColumnarRows rows = ColumnarRows.open(file, going.schema.dialect().format())) {
      rows.copyTo(
          draft.onDisk(), ImmutableRangeSet.copyOf(going.lines).asSet(DiscreteDomain.longs()));
      draft.keep();
    }
  }

  /**
   * The tombstones that follow Debezium's deletes are no records, but they repeat the key of one.
   */
  private void addTombstones(Cuts going) throws IOException {
    Set<@Nullable String> keys = new HashSet<>();
    try (Messages rows = Messages.in(file, going.schema)) {
      while (going.schema.dialect().debezium() && rows.nextRow()) {
        if (going.take(rows.extent())) {
          keys.add(rows.key());
        } else if (rows.isPassedOver() && keys.contains(rows.key())) {
          going.add(rows.extent());
        }
      }
    }
  }

  private static OutputStream packing(Container.Packing packing, OutputStream out)
      throws IOException {
    return switch (packing) {
      case GZIP -> new GZIPOutputStream(out);
      case ZSTD -> new ZstdCompressorOutputStream(out);
      case BZIP2 -> new BZip2CompressorOutputStream(out);
      default -> out;
    };
  }
}
