package dev.lakehouse.app.internal.print;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.lakehouse.app.result.PeekResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Prints how files are read. Each list is a pass of its own over the file, so that none is held in
 * memory.
 */
public final class PeekPrinter {
  private static final JsonFactory JSON =
      new JsonFactory().disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET);

  private final RowFormat format;
  private final long limit;
  private final PrintWriter out;
  private final PrintWriter err;
  private boolean first = true;
  private boolean hasFailed;

  public PeekPrinter(RowFormat format, long limit, PrintWriter out, PrintWriter err) {
    this.format = format;
    this.limit = limit;
    this.out = out;
    this.err = err;
  }

  public void print(PeekResult file) {
    try {
      if (format == RowFormat.JSON) {
        printJson(file);
      } else {
        printText(file);
      }
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot read " + Words.quote(file.file()) + " again: " + Words.cause(e) + ".", e);
    }
    out.flush();
  }

  public void printFailure(String file, String message) {
    hasFailed = true;
    if (format == RowFormat.JSON) {
      out.print(
          JsonNodeFactory.instance.objectNode().put("file", file).put("error", message) + "\n");
      out.flush();
    } else {
      err.println(message);
    }
  }

  public boolean hasFailed() {
    return hasFailed;
  }

  /** With CSV, only the rows go to standard output. */
  private void printText(PeekResult file) throws IOException {
    PrintWriter prose = format == RowFormat.CSV ? err : out;
    if (!first) {
      prose.println();
    }
    first = false;
    long sound = file.rowCount();
    long rejected = file.rejectedCount();
    String counts = Words.count(sound, "row") + ", " + Words.number(rejected) + " rejected";
    prose.println(Words.printable(file.file()) + ": " + counts);
    prose.println(file.description());
    file.warnings().forEach(warning -> prose.println("Warning: " + warning));
    if (!file.header().isEmpty()) {
      prose.println();
      try (Rows rows = file.rows(limit)) {
        format.print(rows, out);
      }
      out.flush();
    }
    if (rejected > 0) {
      prose.println();
      try (Rows rows = file.rejected(limit)) {
        RowFormat.TABLE.print(rows, prose);
      }
    }
    if (Math.max(sound, rejected) > limit) {
      prose.println(
          "There are more than these " + Words.count(limit, "row") + ". --limit 0 prints all.");
    }
  }

  private void printJson(PeekResult file) throws IOException {
    try (JsonGenerator json = JSON.createGenerator(out);
        Rows rows = file.rows(limit);
        Rows rejects = file.rejected(limit)) {
      json.writeStartObject();
      json.writeStringField("file", file.file());
      json.writeStringField("format", file.format());
      json.writeStringField("encoding", file.encoding());
      json.writeStringField("delimiter", file.delimiter());
      json.writeStringField("quote", file.quote());
      writeTexts(json, "header", file.header());
      json.writeArrayFieldStart("rows");
      for (List<@Nullable Object> row = rows.next(); row != null; row = rows.next()) {
        json.writeStartArray();
        for (Object cell : row) {
          json.writeString(Objects.toString(cell, file.hasPaths() ? null : ""));
        }
        json.writeEndArray();
      }
      json.writeEndArray();
      json.writeArrayFieldStart("rejected");
      for (List<@Nullable Object> reject; (reject = rejects.next()) != null; ) {
        json.writeStartObject();
        json.writeNumberField("line", (Long) requireNonNull(reject.get(0)));
        json.writeStringField("reason", (String) reject.get(1));
        json.writeEndObject();
      }
      json.writeEndArray();
      json.writeNumberField("row_count", file.rowCount());
      json.writeNumberField("rejected_count", file.rejectedCount());
      writeTexts(json, "warnings", file.warnings());
      json.writeEndObject();
    } finally {
      out.append('\n');
    }
  }

  private static void writeTexts(JsonGenerator json, String key, List<String> texts)
      throws IOException {
    json.writeFieldName(key);
    json.writeArray(texts.toArray(String[]::new), 0, texts.size());
  }
}
