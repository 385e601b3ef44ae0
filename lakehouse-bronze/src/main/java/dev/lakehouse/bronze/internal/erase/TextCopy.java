package dev.lakehouse.bronze.internal.erase;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.extract.ExtractLines;
import dev.lakehouse.bronze.internal.format.json.JsonScanner;
import dev.lakehouse.bronze.internal.format.xml.XmlTrees;
import dev.lakehouse.bronze.internal.unpack.Xml;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Reader;
import java.io.Writer;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.commons.io.output.WriterOutputStream;

/** Copies text without some records. Their line ends stay, so that the others keep their lines. */
final class TextCopy {
  private static final byte[] BYTE_ORDER_MARK = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};

  private final Cuts cuts;
  private final int lineEnd;
  private final boolean isExtract;

  /** For the offset of each mark, where that place is in the copy. */
  private final NavigableMap<Long, Long> moved = new TreeMap<>();

  /** A comma and the space after it, until it is known whether the element that follows stays. */
  private final ByteArrayOutputStream held = new ByteArrayOutputStream();

  /** Whether an element has gone that had no comma before it, so that the one after it goes. */
  private boolean owesComma;

  TextCopy(Cuts cuts, Collection<SplitOffset> marks) {
    this.cuts = cuts;
    Syntax syntax = cuts.schema.dialect().syntax();
    isExtract = cuts.schema.dialect().format().isExtract();
    lineEnd = syntax == null || isExtract ? '\n' : syntax.lineEnd();
    marks.forEach(mark -> moved.put(mark.offset(), mark.offset()));
  }

  /** Writes the text in its own encoding, but not packed. It closes {@code target}. */
  void write(Path file, OutputStream target) throws IOException {
    Container container = cuts.schema.container();
    Charset charset = Charset.forName(container.encoding());
    if (cuts.schema.dialect().format() == Dialect.Format.XML) {
      copyXml(container.unpack(file, cuts.schema.limits(), note -> {}), charset, target);
      return;
    }
    try (InputStream unpacked = container.unpack(file, cuts.schema.limits(), note -> {});
        OutputStream out =
            isExtract || charset.equals(container.scannedAs())
                ? target
                : WriterOutputStream.builder()
                    .setWriter(new OutputStreamWriter(target, charset))
                    .setCharset(UTF_8)
                    .get()) {
      copy(isExtract ? unpacked : container.decode(unpacked), out);
    }
  }

  /**
   * After {@link #write}. Where lines are cut into fields, the one mark counts other bytes, and
   * stays.
   */
  SplitOffset inTheCopy(SplitOffset mark) {
    return cuts.schema.container().cuts() != null
        ? mark
        : new SplitOffset(requireNonNull(moved.get(mark.offset())), mark.line());
  }

  private void copy(InputStream in, OutputStream target) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Walk lines = new Walk(cuts.lines);
    Walk bytes = new Walk(cuts.bytes);
    boolean hasCommas = !isExtract && !cuts.bytes.isEmpty();
    byte[] chunk = new byte[1 << 16];
    long offset = 0;
    long written = 0;
    long line = 1;
    long mark = requireNonNullElse(moved.ceilingKey(0L), -1L);
    for (int read; (read = in.readNBytes(chunk, 0, chunk.length)) > 0; out.reset()) {
      int start =
          offset == 0
                  && Arrays.equals(
                      chunk, 0, BYTE_ORDER_MARK.length, BYTE_ORDER_MARK, 0, BYTE_ORDER_MARK.length)
              ? BYTE_ORDER_MARK.length
              : 0;
      for (int i = 0; i < read; i++, offset++) {
        byte next = chunk[i];
        boolean goes = i >= start && (lines.has(line) || bytes.has(offset));
        if (goes && bytes.startsAt(offset)) {
          beginCut(out);
        }
        if (offset == mark) {
          moved.put(mark, written + out.size() + held.size());
          mark = requireNonNullElse(moved.higherKey(mark), -1L);
        }
        if (goes ? next == lineEnd || next == '\r' : !hasCommas) {
          out.write(next);
        } else if (!goes) {
          writeBetweenElements(next, out);
        }
        line += next == lineEnd ? 1 : 0;
      }
      written += out.size();
      out.writeTo(target);
    }
    held.writeTo(target);
  }

  /** The cuts of XML count characters. An empty element takes the place of each record. */
  private void copyXml(InputStream unpacked, Charset charset, OutputStream target)
      throws IOException {
    try (Reader text = new BufferedReader(Xml.characters(unpacked, charset));
        Writer out = new BufferedWriter(new OutputStreamWriter(target, charset))) {
      if (charset.name().matches("UTF-(16|32)[BL]E")) {
        out.write('\ufeff');
      }
      long offset = 0;

      for (Range<Long> record : cuts.bytes.asRanges()) {
        for (; offset < record.upperEndpoint(); offset++) {
          int next = text.read();
          if (offset == record.lowerEndpoint()) {
            out.write("<" + XmlTrees.ERASED + "/>");
          }
          if (offset < record.lowerEndpoint() || next == '\n' || next == '\r') {
            out.write(next);
          }
        }
      }
      text.transferTo(out);
    }
  }

  private void beginCut(ByteArrayOutputStream out) {
    if (isExtract) {
      out.writeBytes(ExtractLines.ERASED.getBytes(UTF_8));
    } else if (held.size() > 0) {
      out.write(held.toByteArray(), 1, held.size() - 1);
      held.reset();
    } else {
      owesComma = true;
    }
  }

  private void writeBetweenElements(byte next, ByteArrayOutputStream out) throws IOException {
    if (JsonScanner.isSpace(next)) {
      (held.size() > 0 ? held : out).write(next);
      return;
    }
    if (held.size() > 0) {
      held.writeTo(out);
      held.reset();
    }
    if (next != ',') {
      out.write(next);
    } else if (!owesComma) {
      held.write(next);
    }
    owesComma = false;
  }

  /** Goes through ranges, for numbers that never fall. */
  private static final class Walk {
    private final Iterator<Range<Long>> ranges;
    private long start;
    private long end;

    Walk(RangeSet<Long> ranges) {
      this.ranges = ranges.asRanges().iterator();
    }

    boolean has(long number) {
      while (number >= end) {
        Range<Long> next = ranges.hasNext() ? ranges.next() : Range.singleton(Long.MAX_VALUE);
        start = next.lowerEndpoint();
        end = next.upperEndpoint();
      }
      return number >= start;
    }

    boolean startsAt(long number) {
      return has(number) && number == start;
    }
  }
}
