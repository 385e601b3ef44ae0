package dev.lakehouse.bronze.internal.connect;

import com.google.common.hash.Hashing;
import com.google.common.hash.HashingOutputStream;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.bronze.internal.format.extract.ExtractLines;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.text.Cells;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Writes one extract, in the form that {@link ExtractHead} describes. */
final class ExtractWriter implements Closeable {
  private static final int BUFFER = 1 << 18;
  private static final int HASHES_IN_A_LINE = 4096;

  private final Path file;
  private final HashingOutputStream hashed;
  private final OutputStream out;
  private final ByteBuffer hashes = ByteBuffer.allocate(HASHES_IN_A_LINE * RowHash.BYTES);
  private final ExtractHead head;
  private final RowText text = new RowText();
  private long rows;
  private long sumOfHighs;
  private long sumOfLows;

  ExtractWriter(Path folder, ExtractHead head) throws IOException {
    this.head = head;
    file = Files.createDirectories(folder).resolve(UUID.randomUUID().toString());
    hashed = new HashingOutputStream(Hashing.sha256(), Files.newOutputStream(file));
    out = new BufferedOutputStream(hashed, BUFFER);
    line(head);
  }

  void add(RowText row) throws IOException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("landing was cancelled");
    }
    row.writeTo(out);
    rows++;
  }

  /** Adds a row of a read whose {@link #content} is wanted. */
  void addToContent(RowText row) throws IOException {
    RowHash hash = row.hash();
    sumOfHighs += hash.high();
    sumOfLows += hash.low();
    add(row);
  }

  /** Adds a row of plain Java values to the {@link #content}. */
  void addToContent(List<@Nullable Object> values) throws IOException {
    @Nullable String[] cells = new String[values.size()];
    for (int i = 0; i < cells.length; i++) {
      Object value = values.get(i);
      cells[i] = value == null ? null : Cells.exactText(value);
    }
    addToContent(text.set(cells));
  }

  long rows() {
    return rows;
  }

  /** Equal for the same rows in any order, since a server promises none. */
  private String content() throws IOException {
    return Hashing.sha256()
        .newHasher()
        .putBytes(ExtractLines.JSON.writeValueAsBytes(head))
        .putLong(rows)
        .putLong(sumOfHighs)
        .putLong(sumOfLows)
        .hash()
        .toString();
  }

  /** Call it once, after the last row. */
  void endAt(Position position) throws IOException {
    line(position);
  }

  /** After {@link #endAt}: notes a row that the next read will see again. */
  void remember(RowHash hash) throws IOException {
    if (!hashes.putLong(hash.high()).putInt(hash.low()).hasRemaining()) {
      flushHashes();
    }
  }

  /** After {@link #endAt}: keeps the schemas by which a topic's records were decoded. */
  void keep(Map<Integer, SchemaRegistry.Registered> schemas) throws IOException {
    if (!schemas.isEmpty()) {
      line(Map.of("schemas", schemas));
    }
  }

  /** Gives back what {@link #remember} was given. */
  static void recall(BronzeFile extract, SeenRows into) throws IOException {
    try (ExtractLines lines = Position.after(extract)) {
      while (lines.next()) {
        for (ByteBuffer hashes = ByteBuffer.wrap(lines.as(byte[].class)); hashes.hasRemaining(); ) {
          into.add(new RowHash(hashes.getLong(), hashes.getInt()));
        }
      }
    }
  }

  /** Ends a whole read, which has no part if it gave what the last one gave. */
  Extractor.Extraction finishWhole(Position subject, Extractor.Earlier earlier) throws IOException {
    Position position = subject.withContent(content());
    endAt(position);
    boolean isKnown = earlier.position().map(Position::content).equals(Optional.of(content()));
    return new Extractor.Extraction(isKnown ? List.of() : List.of(finish("")), position, List.of());
  }

  Extractor.Part finish(String label) throws IOException {
    flushHashes();
    out.close();
    return new Extractor.Part(label, file, hashed.hash().toString());
  }

  /** The file stays in its folder, which is cleared as a whole. */
  @Override
  public void close() throws IOException {
    out.close();
  }

  private void flushHashes() throws IOException {
    if (hashes.position() > 0) {
      line(Arrays.copyOf(hashes.array(), hashes.position()));
      hashes.clear();
    }
  }

  private void line(Object value) throws IOException {
    out.write(ExtractLines.JSON.writeValueAsBytes(value));
    out.write('\n');
  }
}
