package dev.lakehouse.bronze.internal.detect;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Lists;
import com.google.common.primitives.Booleans;
import dev.lakehouse.bronze.internal.format.Container;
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
import dev.lakehouse.core.internal.store.PortablePath;
import dev.lakehouse.core.text.Words;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Detects the schema of what was read from a database, a topic or a Delta table. */
final class ExtractDetector {
  private final Path file;
  private final ReadOptions options;

  private final TreeEvidence evidence;
  private final SplitOffsets marks;

  ExtractDetector(Path file, ReadOptions options, long markSpacing) {
    this.file = file;
    this.options = options;
    marks = new SplitOffsets(markSpacing);
    evidence = new TreeEvidence(options.limits().columns());
  }

  FileSchema run() throws IOException {
    try {
      ExtractHead head = ExtractLines.headOf(file);
      return head.equals(ExtractHead.OF_A_TOPIC) ? messages() : rows(head);
    } catch (JacksonException | EOFException e) {
      throw UnreadableFile.damaged("extract", e);
    }
  }

  private FileSchema rows(ExtractHead head) throws IOException {
    List<ExtractHead.Column> columns = head.columns();
    boolean[] wanted =
        Booleans.toArray(
            Lists.transform(columns, column -> column.kind() != ExtractHead.Kind.TYPED));
    @Nullable String[] cells = new String[wanted.length];
    JsonRecordParser parser = new JsonRecordParser(UTF_8, options.limits());
    try (ExtractLines lines = new ExtractLines(file, 0, Long.MAX_VALUE)) {
      while (lines.nextRow()) {
        marks.addRecord(lines.offset(), lines.rows());
        lines.read(wanted, cells);
        for (int i = 0; i < cells.length; i++) {
          String cell = cells[i];
          if (cell != null) {
            JsonNode text = TextNode.valueOf(cell);
            evidence.add(
                columns.get(i).name(),
                columns.get(i).kind() == ExtractHead.Kind.JSON
                    ? parser.tryValue(cell).orElse(text)
                    : text,
                lines.rows());
          }
        }
      }
    }
    return detect(
        Container.PLAIN, Dialect.of(Dialect.Format.ROWS, /* indent= */ 0), head.names(), List.of());
  }

  private FileSchema messages() throws IOException {
    List<String> names = options.lines().columnNames();
    Container container = Container.PLAIN.in(options.encoding().orElse(UTF_8));
    Dialect dialect =
        new Dialect(
            Dialect.Format.MESSAGES,
            names.isEmpty() ? null : syntax(),
            null,
            0,
            null,
            options.unwrapsDebezium());
    Set<String> keys = new LinkedHashSet<>();
    long events = 0;
    long tombstones = 0;
    try (Messages messages =
        new Messages(
            new Stretch(
                new PortablePath(file),
                container,
                dialect,
                options.limits(),
                withOwn(names),
                new SplitOffset(0, 1),
                Long.MAX_VALUE),
            /* takesTombstones= */ true)) {
      while (messages.next()) {
        marks.addRecord(messages.offset(), marks.records() + 1);
        ObjectNode record = messages.object();
        if (record != null) {
          evidence.add(record, messages.line());
          record.fieldNames().forEachRemaining(keys::add);
          tombstones += record.path(Messages.TOMBSTONE).asBoolean() ? 1 : 0;
          events += ChangedRow.isEvent(record) ? 1 : 0;
        }
        if (keys.size() > options.limits().columns()) {
          throw UnreadableFile.pastLimit(
              "its values have more than " + Words.count(options.limits().columns(), "key"),
              "columns");
        }
      }
    }
    keys.removeAll(Messages.OWN);
    return detect(
        container,
        dialect,
        // Tombstones lack the fields of values, which must not look as if those had gone.
        !names.isEmpty()
            ? withOwn(names)
            : marks.records() == tombstones ? List.of() : withOwn(keys),
        events == 0
            ? List.of()
            : List.of(
                "its records look like Debezium's change events. Set unwrap: debezium to read the rows inside them."));
  }

  private Syntax syntax() {
    ReadOptions.Syntax given = options.syntax();
    Syntax syntax =
        Syntax.CSV
            .withDelimiter(given.delimiter().orElse(','))
            .withQuote(given.quote().orElse("\""))
            .withBackslash(given.backslash().orElse(false));
    return given.decodesEscapes() ? syntax.decoding() : syntax;
  }

  private static List<String> withOwn(Collection<String> names) {
    return ImmutableList.<String>builder().addAll(names).addAll(Messages.OWN).build();
  }

  private FileSchema detect(
      Container container, Dialect dialect, List<String> header, List<String> notes) {
    return new FileSchema(
        container,
        dialect,
        options.limits(),
        header,
        evidence.nestedPaths(),
        marks.records(),
        marks.all(),
        evidence.verdicts(),
        notes);
  }
}
