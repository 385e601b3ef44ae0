package dev.lakehouse.bronze.internal.read;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Words;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Iterator;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Reads the rows of a scan's splits, with the records that they come from. A row is valid until the
 * next one is asked for.
 */
public final class RecordCursor implements Closeable {
  private static final UTF8String UNCHANGED = UTF8String.fromString(Debezium.PLACEHOLDER);

  private final Iterator<Split> splits;
  private final LongConsumer bytesRead;
  private @Nullable Split split;
  private @Nullable Records records;
  private UTF8String file = UTF8String.EMPTY_UTF8;
  private List<UTF8String> notations = List.of();
  private InternalRow row = InternalRow.empty();
  private int lazyField;

  /** With {@code unpivot}, a sound record gives a row for each of these columns. */
  private List<String> headers = List.of();

  private List<Records.Place> cells = List.of();
  private int cell;

  RecordCursor(List<Split> splits, LongConsumer bytesRead) {
    this.splits = splits.iterator();
    this.bytesRead = bytesRead;
  }

  /** Over every field of a file. */
  public static RecordCursor over(BronzeFile file) {
    List<String> header = file.header();
    return SourceScan.of(
            List.of(file),
            // Other formats give a record's whole text unasked.
            file.format().isColumnar()
                ? IntStream.range(0, header.size())
                    .mapToObj(i -> WantedColumn.text("c" + i, header.get(i)))
                    .toList()
                : List.of())
        .cursor();
  }

  public boolean next() {
    if (records == null || !isCell() || ++cell == cells.size()) {
      cell = 0;
      try {
        while (records == null || !records.next()) {
          close();
          if (!splits.hasNext()) {
            return false;
          }
          open(splits.next());
        }
      } catch (IOException e) {
        throw damaged(Words.cause(e));
      }
    }
    fill(requireNonNull(split), record());
    return true;
  }

  private void fill(Split current, Records record) {
    Records.Place place = place();
    for (int i = 0; i < row.numFields(); i++) {
      Split.Field field = current.fields().get(i);
      Object value =
          switch (field.kind()) {
            case VALUE -> valueAt(i, field);
            case CELL -> isCell() ? valueAt(row.numFields() + cell, field) : null;
            case HEADER -> isCell() ? UTF8String.fromString(headers.get(cell)) : null;
            case CONSTANT ->
                field.paths().isEmpty() ? null : UTF8String.fromString(field.paths().get(0));
            case ORDINAL -> place.ordinal();
            case POSITION -> place.position();
            case PART -> UTF8String.fromString(place.name());
            case FILE -> file;
            case LINE -> record.line();
            case FILE_ORDER -> current.order();
            case PROBLEM -> UTF8String.fromString(record.problem());
            case RAW -> i == lazyField ? null : record.raw();
            case NOTATION -> notationCodes();
          };
      if (value == null
          && current.marksLacking()
          && field.kind() == Split.Kind.VALUE
          && record.problem() == null
          && record.lacks(i)) {
        value = UNCHANGED;
      }
      row.update(
          i,
          field.asText() && field.type() == null && value instanceof Long
              ? UTF8String.fromString(value.toString())
              : value);
    }
  }

  private @Nullable Object valueAt(int index, Split.Field field) {
    return field.type() == null ? record().value(index) : record().value(index, field.type());
  }

  private boolean isCell() {
    return !cells.isEmpty() && record().problem() == null;
  }

  public Records record() {
    return requireNonNull(records);
  }

  /** Where the row is in its record. */
  public Records.Place place() {
    return isCell() ? cells.get(cell) : record().place();
  }

  InternalRow row() {
    return row;
  }

  public @Nullable String value(int column) {
    Object value = row.get(column, DataTypes.StringType);
    return value == null ? null : Cells.text(value);
  }

  public Notation notation(int column) {
    return Notation.ofCode(notationCodes().getByte(column));
  }

  private UTF8String notationCodes() {
    return notations.get(notations.size() > 1 ? cell : 0);
  }

  @Override
  public void close() throws IOException {
    if (records != null && split != null) {
      bytesRead.accept(split.bytes());
      records.close();
      records = null;
    }
  }

  private void open(Split next) throws IOException {
    split = next;
    if (Files.size(next.stretch().path()) != next.size()) {
      throw damaged("its size has changed");
    }
    records = next.open();
    headers = next.cells().stream().map(field -> field.paths().get(0)).toList();
    cells =
        IntStream.range(0, headers.size())
            .mapToObj(
                i -> new Records.Place(i, (long) i, "the column " + Words.quote(headers.get(i))))
            .toList();
    notations = next.notations().stream().map(UTF8String::fromString).toList();
    file = UTF8String.fromString(next.name());
    // Only rejects need their raw text, and making it for a tree takes as long as reading that.
    lazyField = Lists.transform(next.fields(), Split.Field::kind).lastIndexOf(Split.Kind.RAW);
    row = SparkValues.row(new Object[next.fields().size()], lazyField, records::raw);
  }

  private LakehouseException damaged(String cause) {
    Split at = requireNonNull(split);
    return LakehouseException.failed(
        at.isLanded()
            ? BronzeFile.damaged(at.name(), at.stretch().file().toString(), cause)
            : "Cannot read "
                + at.stretch().file()
                + " any more: "
                + cause
                + ". Load it again once it is complete.");
  }
}
