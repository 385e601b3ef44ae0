package dev.lakehouse.bronze.internal.detect;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Lists;
import com.google.common.primitives.Booleans;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.bronze.internal.format.extract.ExtractLines;
import dev.lakehouse.bronze.internal.format.extract.Messages;
import dev.lakehouse.bronze.internal.format.json.ChangedRow;
import dev.lakehouse.bronze.internal.format.json.JsonRecordParser;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import java.io.EOFException;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Detects the schema of what was read from a database, a topic or a Delta table. */
final class ExtractDetector {
  private ExtractDetector() {}

  static FileSchema run(Pass pass) throws IOException {
    try {
      ExtractHead head = ExtractLines.headOf(pass.file);
      return head.equals(ExtractHead.OF_A_TOPIC) ? messages(pass) : rows(pass, head);
    } catch (JacksonException | EOFException e) {
      throw UnreadableFile.damaged("extract", e);
    }
  }

  private static FileSchema rows(Pass pass, ExtractHead head) throws IOException {
    List<ExtractHead.Column> columns = head.columns();
    boolean[] wanted =
        Booleans.toArray(
            Lists.transform(columns, column -> column.kind() != ExtractHead.Kind.TYPED));
    @Nullable String[] cells = new String[wanted.length];
    JsonRecordParser parser = new JsonRecordParser(UTF_8, pass.options.limits());
    TreeEvidence evidence = new TreeEvidence(pass);
    try (ExtractLines lines = new ExtractLines(pass.file, 0, Long.MAX_VALUE)) {
      while (lines.nextRow()) {
        pass.addRecord(lines.offset(), lines.rows());
        lines.read(wanted, cells);
        for (int i = 0; i < cells.length; i++) {
          String cell = cells[i];
          if (cell != null) {
            boolean isJson = columns.get(i).kind() == ExtractHead.Kind.JSON;
            JsonNode text = TextNode.valueOf(cell);
            JsonNode value = isJson ? parser.tryValue(cell).orElse(text) : text;
            evidence.add(columns.get(i).name(), value, lines.rows());
          }
        }
      }
    }
    return evidence.schema(Dialect.of(Dialect.Format.ROWS), head.names());
  }

  private static FileSchema messages(Pass pass) throws IOException {
    ReadOptions options = pass.options;
    List<String> names = options.lines().columnNames();
    Syntax syntax = Syntax.of(options.syntax().delimiter().orElse(','), options.syntax());
    Dialect dialect =
        Dialect.of(Dialect.Format.MESSAGES)
            .withSyntax(names.isEmpty() ? null : syntax)
            .withDebezium(options.unwrapsDebezium());
    pass.container = pass.container.in(options.encoding().orElse(UTF_8));
    Stretch whole = pass.stretch(dialect, withOwn(names), SplitOffset.START);
    TreeEvidence evidence = new TreeEvidence(pass);
    Set<String> keys = new LinkedHashSet<>();
    long tombstones = 0;
    try (Messages messages = new Messages(whole, /* takesTombstones= */ true)) {
      while (messages.next()) {
        pass.addRecord(messages.offset(), pass.records() + 1);
        ObjectNode record = messages.object();
        if (record != null) {
          evidence.add(record, messages.line());
          record.fieldNames().forEachRemaining(keys::add);
          tombstones += record.path(Messages.TOMBSTONE).asBoolean() ? 1 : 0;
          if (ChangedRow.isEvent(record)) {
            pass.note(
                "its records look like Debezium's change events. Set unwrap: debezium to read the rows inside them.");
          }
        }
        pass.checkColumns(keys.size(), "its values have", "key");
      }
    }
    if (!names.isEmpty()) {
      return evidence.schema(dialect, whole.header());
    }
    keys.removeAll(Messages.OWN);
    // Tombstones lack the fields of values, which must not look as if those had gone.
    return evidence.schema(dialect, pass.records() == tombstones ? List.of() : withOwn(keys));
  }

  private static List<String> withOwn(Collection<String> names) {
    return ImmutableList.<String>builder().addAll(names).addAll(Messages.OWN).build();
  }
}
