package dev.lakehouse.bronze.internal.read;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.text.Words;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Iterator;
import java.util.List;
import java.util.function.LongConsumer;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Reads splits one after another. A row is valid until the next one is asked for. */
final class SplitReader extends AbstractIterator<InternalRow> implements Closeable {
  private static final UTF8String UNCHANGED = UTF8String.fromString(Debezium.PLACEHOLDER);

  private final Iterator<Split> splits;
  private final LongConsumer bytesRead;
  private @Nullable Split split;
  private @Nullable Records records;
  private UTF8String file = UTF8String.EMPTY_UTF8;
  private List<UTF8String> notations = List.of();
  private InternalRow row = InternalRow.empty();
  private int lazyField;

  SplitReader(List<Split> splits, LongConsumer bytesRead) {
    this.splits = splits.iterator();
    this.bytesRead = bytesRead;
  }

  @Override
  protected @Nullable InternalRow computeNext() {
    try {
      while (records == null || !records.next()) {
        close();
        if (!splits.hasNext()) {
          return endOfData();
        }
        open(splits.next());
      }
    } catch (IOException e) {
      throw damaged(Words.cause(e));
    }
    Split current = requireNonNull(split);
    Records.Place place = records.place();
    for (int i = 0; i < row.numFields(); i++) {
      Split.Field field = current.fields().get(i);
      Object value =
          switch (field.kind()) {
            case VALUE, HEADER, CELL ->
                field.type() == null ? records.value(i) : records.value(i, field.type());
            case CONSTANT ->
                field.paths().isEmpty() ? null : UTF8String.fromString(field.paths().get(0));
            case ORDINAL -> place.ordinal();
            case POSITION -> place.position();
            case PART -> UTF8String.fromString(place.name());
            case FILE -> file;
            case LINE -> records.line();
            case FILE_ORDER -> current.order();
            case PROBLEM -> UTF8String.fromString(records.problem());
            case RAW -> i == lazyField ? null : records.raw();
            case NOTATION -> notations.get(notations.size() > 1 ? (int) place.ordinal() : 0);
          };
      if (value == null
          && current.marksLacking()
          && field.kind() == Split.Kind.VALUE
          && records.problem() == null
          && records.lacks(i)) {
        value = UNCHANGED;
      }
      row.update(
          i,
          field.asText() && field.type() == null && value instanceof Long
              ? UTF8String.fromString(value.toString())
              : value);
    }
    return row;
  }

  @Override
  public void close() throws IOException {
    if (records != null && split != null) {
      bytesRead.accept(split.bytes());
      records.close();
      records = null;
    }
  }

  /** The records stand on the row that was given last, until the next one is asked for. */
  Records records() {
    return requireNonNull(records);
  }

  private void open(Split next) throws IOException {
    split = next;
    if (Files.size(next.stretch().path()) != next.size()) {
      throw damaged("its size has changed");
    }
    records = next.open();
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
