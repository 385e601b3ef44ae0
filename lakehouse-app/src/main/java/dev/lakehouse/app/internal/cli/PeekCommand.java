package dev.lakehouse.app.internal.cli;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.Json;
import dev.lakehouse.app.internal.print.RowFormat;
import dev.lakehouse.app.result.PeekResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "peek",
    description = "Shows how files are read, by the reader that run uses. Starts no Spark.")
final class PeekCommand extends Subcommand implements Callable<Integer> {
  @Parameters(arity = "1..*", paramLabel = "FILE", description = "Files, folders or globs.")
  private List<String> arguments;

  @Mixin private final LimitOption limit = new LimitOption();

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table (the default), csv, or json with one object for each file.")
  private RowFormat format = RowFormat.TABLE;

  @Mixin private final ReadingOptions reading = new ReadingOptions();

  private long most;
  private boolean first = true;
  private boolean hasFailed;

  @Override
  public Integer call() {
    most = limit.most();
    Lakehouse.peek(arguments, reading.settings, loadOptions(), this::print, this::printFailure);
    return hasFailed ? Cli.FAILED : Cli.DONE;
  }

  /** Each list is a pass of its own over the file, so that none is held in memory. */
  private void print(PeekResult file) {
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
    out().flush();
  }

  private void printFailure(String file, String message) {
    hasFailed = true;
    if (format == RowFormat.JSON) {
      out().print(Json.object().put("file", file).put("error", message) + "\n");
      out().flush();
    } else {
      err().println(message);
    }
  }

  /** With CSV, only the rows go to standard output. */
  private void printText(PeekResult file) throws IOException {
    PrintWriter prose = format == RowFormat.CSV ? err() : out();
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
      format.print(file.rows(most), out());
      out().flush();
    }
    if (rejected > 0) {
      prose.println();
      RowFormat.TABLE.print(file.rejected(most), prose);
    }
    if (Math.max(sound, rejected) > most) {
      limit.noteMore(out(), prose);
    }
  }

  private void printJson(PeekResult file) throws IOException {
    try (JsonGenerator json =
            new JsonFactory()
                .createGenerator(out())
                .disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET);
        Rows rows = file.rows(most);
        Rows rejects = file.rejected(most)) {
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
      out().append('\n');
    }
  }

  private static void writeTexts(JsonGenerator json, String key, List<String> texts)
      throws IOException {
    json.writeFieldName(key);
    json.writeArray(texts.toArray(String[]::new), 0, texts.size());
  }
}
