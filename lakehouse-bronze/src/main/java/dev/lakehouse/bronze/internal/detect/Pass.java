package dev.lakehouse.bronze.internal.detect;

import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.notation.Verdict;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.store.PortablePath;
import dev.lakehouse.core.text.Words;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One pass over a file, or over a member of it: what it reads, and what it has found so far. */
final class Pass {
  final Path file;
  final ReadOptions options;

  /** Detection adds to it what it learns about the text. */
  Container container;

  private final long markSpacing;
  private final List<SplitOffset> marks = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private long records;
  private long nextMark;

  Pass(Path file, Container container, ReadOptions options, long markSpacing) {
    this.file = file;
    this.container = container;
    this.options = options;
    this.markSpacing = markSpacing;
  }

  /** Returns a pass over the same text in this encoding, which has found nothing yet. */
  Pass in(Charset charset) {
    return new Pass(file, container.in(charset), options, markSpacing);
  }

  boolean isOfSheet() {
    return container.packing() == Container.Packing.WORKBOOK;
  }

  Stretch stretch(Dialect dialect, List<String> header, SplitOffset start) {
    return new Stretch(
        new PortablePath(file),
        container,
        dialect,
        options.limits(),
        header,
        start,
        Long.MAX_VALUE);
  }

  /** Counts a record at which a task can start, and marks one every few megabytes. */
  void addRecord(long offset, long line) {
    records++;
    if (offset >= nextMark) {
      marks.add(new SplitOffset(offset, line));
      // Marks stand closer near the start, so that a small file too can be shared evenly.
      nextMark = offset + Math.min(markSpacing, Math.max(markSpacing, offset) / 16);
    }
  }

  void addUnmarked() {
    records++;
  }

  long records() {
    return records;
  }

  /** Adds one of the {@link FileSchema#notes}. One that is given twice is kept once. */
  void note(String note) {
    notes.remove(note);
    notes.add(note);
  }

  void checkColumns(int found, String subject, String noun) throws UnreadableFile {
    if (found > options.limits().columns()) {
      throw UnreadableFile.pastLimit(
          subject + " more than " + Words.count(options.limits().columns(), noun), "columns");
    }
  }

  FileSchema schema(
      Dialect dialect,
      List<String> header,
      @Nullable List<String> paths,
      Map<String, Verdict> verdicts) {
    return new FileSchema(
        container,
        dialect,
        options.limits(),
        header,
        paths,
        records,
        List.copyOf(marks),
        verdicts,
        List.copyOf(notes));
  }
}
