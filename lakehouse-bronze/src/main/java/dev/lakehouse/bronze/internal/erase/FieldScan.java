package dev.lakehouse.bronze.internal.erase;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.extract.Messages;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.RecordCursor;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.Expansion;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;

/**
 * Reads some fields of each record of a file, as a table would, or as they were before a change.
 *
 * @param envelopes the keys in front of each field's path, of which a record may have any
 */
record FieldScan(BronzeFile file, List<String> envelopes) {
  private static final List<String> BEFORE = List.of("before.", "payload.before.");
  private static final Pattern AFTER = Pattern.compile("^(payload\\.)?after\\.");

  static FieldScan of(BronzeFile file) {
    return new FieldScan(file, List.of(""));
  }

  /** The file as a table reads it and, if these fields are in change events, the rows before. */
  static List<FieldScan> withEarlierRows(
      BronzeFile file, List<List<String>> fields, Optional<Expansion> expansion) {
    boolean isUnwrapped = file.schema().dialect().debezium();
    if (!isUnwrapped && fields.stream().flatMap(List::stream).noneMatch(AFTER.asPredicate())) {
      return List.of(of(file));
    }
    BronzeFile events = isUnwrapped ? wrapped(file) : file;
    List<FieldScan> scans = Lists.newArrayList(of(file));
    if (expansion.isEmpty()) {
      scans.add(new FieldScan(events, BEFORE));
    } else {
      BEFORE.forEach(one -> scans.add(new FieldScan(events, List.of(one))));
    }
    if (isUnwrapped) {
      // MongoDB's document is a text in the event, which no path leads into.
      scans.add(new FieldScan(file, List.of(Debezium.BEFORE + ".")));
    }
    return scans;
  }

  /** Whether it reads the records as a table does. */
  boolean isPlain() {
    return envelopes.contains("");
  }

  RecordCursor open(List<List<String>> fields, Optional<Expansion> expansion) {
    return open(fields, List.of(), expansion);
  }

  /** The first fields have the {@code types}. */
  RecordCursor open(
      List<List<String>> fields, List<DataType> types, Optional<Expansion> expansion) {
    List<WantedColumn> columns = new ArrayList<>();
    for (List<String> from : fields) {
      List<String> paths = from.stream().flatMap(this::paths).toList();
      int at = columns.size();
      columns.add(WantedColumn.optional("field" + at, paths, Iterables.get(types, at, null)));
    }
    if (file.format() == Dialect.Format.MESSAGES) {
      // A tombstone has its key only for a reader that asks whether it is one.
      columns.add(WantedColumn.text("tombstone", Messages.TOMBSTONE));
    }
    return SourceScan.of(List.of(file), columns, expansion.flatMap(this::fitted)).cursor();
  }

  private Optional<Expansion> fitted(Expansion expansion) {
    if (!(expansion instanceof Expansion.Explode explode)) {
      return Optional.of(expansion).filter(any -> isPlain());
    }
    return paths(explode.path())
        .findFirst()
        .filter(any -> file.hasPaths())
        .map(path -> new Expansion.Explode(path, explode.mayBeAbsent()));
  }

  private Stream<String> paths(String path) {
    return isPlain()
        ? Stream.of(path)
        : envelopes.stream().map(envelope -> envelope + AFTER.matcher(path).replaceFirst(""));
  }

  private static BronzeFile wrapped(BronzeFile file) {
    FileSchema schema = file.schema();
    FileSchema events = schema.withDialect(schema.dialect().withDebezium(false));
    return BronzeFile.of(file.name(), file.copy(), file.size(), file.origin(), List.of(events))
        .get(0);
  }
}
