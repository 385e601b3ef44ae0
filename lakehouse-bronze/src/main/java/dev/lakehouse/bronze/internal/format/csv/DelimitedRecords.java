package dev.lakehouse.bronze.internal.format.csv;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.unpack.LineCuts;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.util.List;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** The records of one stretch of a delimited file, with only the wanted fields decoded. */
public final class DelimitedRecords implements Records {
  private final InputStream in;
  private final TableScanner table;
  private final Stretch stretch;
  private final Charset charset;
  private final int[] wanted;
  private final UTF8String[] values;
  private final @Nullable CharsetDecoder codePage;
  private final @Nullable LineCuts cuts;
  private @Nullable String problem;

  /**
   * Reads the records of a stretch.
   *
   * @param wanted positions in the header; a negative one always reads as null
   */
  public DelimitedRecords(Stretch stretch, int[] wanted) throws IOException {
    this.wanted = wanted.clone();
    in = stretch.open();
    this.stretch = stretch;
    cuts = stretch.container().cuts();

    charset = stretch.container().scannedAs();
    table = new TableScanner(stretch, in, (event, record) -> {});
    values = new UTF8String[wanted.length];
    codePage = charset.equals(UTF_8) ? null : charset.newDecoder();
  }

  @Override
  public boolean next() throws IOException {
    if (!table.next() || table.record().offset() >= stretch.end()) {
      return false;
    }
    problem = table.problem();
    List<String> mended = table.mended();
    for (int i = 0; i < wanted.length && problem == null; i++) {
      if (wanted[i] >= 0) {
        UTF8String text =
            mended == null
                ? decode(table.record().field(wanted[i]))
                : UTF8String.fromString(mended.get(wanted[i]));
        if (text == null) {
          problem =
              Words.quote(stretch.header().get(wanted[i]))
                  + " holds bytes that are not "
                  + stretch.container().encoding()
                  + " text; if the file has another encoding, name it with \"encoding\"";
        } else {
          // A separator may stand inside quotes.
          values[i] = cuts == null ? text : UTF8String.fromString(cuts.restore(text.toString()));
        }
      }
    }
    return true;
  }

  @Override
  public long line() {
    return table.record().line();
  }

  @Override
  public @Nullable String problem() {
    return problem;
  }

  @Override
  public @Nullable UTF8String value(int index) {
    return problem != null || wanted[index] < 0 || values[index].numBytes() == 0
        ? null
        : values[index];
  }

  @Override
  public boolean lacks(int index) {
    return wanted[index] < 0;
  }

  @Override
  public UTF8String raw() {
    ByteBuffer raw = table.record().raw(RAW_BYTES);
    return cuts == null && codePage == null
        ? wrap(raw)
        : UTF8String.fromString(restored(charset.decode(raw).toString()));
  }

  @Override
  public String text() {
    return restored(table.raw());
  }

  @Override
  public Extent extent() {
    return Extent.ofLines(line(), table.record().lines());
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private String restored(String text) {
    return cuts == null ? text : cuts.restore(text);
  }

  private @Nullable UTF8String decode(ByteBuffer field) {
    if (codePage == null) {
      UTF8String text = wrap(field);
      return Cell.isValid(text) ? text : null;
    }
    try {
      return UTF8String.fromString(codePage.decode(field).toString());
    } catch (CharacterCodingException unmapped) {
      return null;
    }
  }

  private static UTF8String wrap(ByteBuffer bytes) {
    return UTF8String.fromBytes(
        bytes.array(), bytes.arrayOffset() + bytes.position(), bytes.remaining());
  }
}
