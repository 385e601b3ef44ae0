package dev.lakehouse.bronze.internal.connect;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.lakehouse.bronze.internal.format.extract.ExtractLines;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import org.apache.commons.codec.digest.MurmurHash3;
import org.jspecify.annotations.Nullable;

/** A row as its line in an extract. One instance serves for many rows. */
final class RowText extends ByteArrayOutputStream {
  private final JsonGenerator json;

  RowText() throws IOException {
    json = ExtractLines.JSON.getFactory().createGenerator(this).setRootValueSeparator(null);
  }

  RowText set(@Nullable String[] cells) throws IOException {
    reset();
    json.writeStartArray();
    for (String cell : cells) {
      json.writeString(cell);
    }
    json.writeEndArray();
    json.flush();
    write('\n');
    return this;
  }

  RowHash hash() {
    long[] hash = MurmurHash3.hash128x64(buf, 0, count, 0);
    return new RowHash(Long.reverseBytes(hash[0]), Integer.reverseBytes((int) hash[1]));
  }
}
