package dev.lakehouse.bronze.internal.format.json;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.format.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/** The records of one stretch of a JSON file. */
public final class JsonTrees implements Trees {
  private final InputStream in;
  private final JsonScanner scanner;
  private final long endOffset;
  private final Charset charset;
  private final boolean isInLines;

  public JsonTrees(Stretch stretch) throws IOException {
    in = stretch.open();
    endOffset = stretch.end();
    isInLines = stretch.dialect().format() == Dialect.Format.JSON_LINES;
    charset = stretch.container().scannedAs();
    scanner =
        JsonScanner.of(
            stretch.window(in),
            stretch.start().line(),
            stretch.dialect(),
            new JsonRecordParser(charset, stretch.limits()));
  }

  @Override
  public boolean next() throws IOException {
    return scanner.next() && scanner.offset() < endOffset;
  }

  @Override
  public long line() {
    return scanner.line();
  }

  @Override
  public @Nullable ObjectNode object() {
    return scanner.object();
  }

  @Override
  public @Nullable String problem() {
    return scanner.problem();
  }

  @Override
  public String raw() {
    return charset.decode(scanner.raw(Records.RAW_BYTES)).toString().stripTrailing();
  }

  @Override
  public String text() {
    return charset.decode(scanner.raw(Integer.MAX_VALUE)).toString().strip();
  }

  @Override
  public Extent extent() {
    return isInLines
        ? Extent.ofLines(line(), 1)
        : Extent.ofBytes(scanner.offset(), scanner.raw(Integer.MAX_VALUE).remaining());
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
