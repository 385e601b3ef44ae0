package dev.lakehouse.bronze.internal.read;

import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * A row for each of some fields of each record. Those fields follow the wanted ones in {@code
 * records}.
 */
final class CellRecords implements Records {
  private final Records records;
  private final List<Split.Field> wanted;
  private final List<String> headers;
  private final List<Place> places;
  private int current;

  CellRecords(Records records, List<Split.Field> wanted, List<String> headers) {
    this.records = records;
    this.wanted = wanted;
    this.headers = headers;
    places =
        IntStream.range(0, headers.size())
            .mapToObj(i -> new Place(i, (long) i, "the column " + Words.quote(headers.get(i))))
            .toList();
    current = headers.size();
  }

  @Override
  public boolean next() throws IOException {
    if (++current < headers.size() && records.problem() == null) {
      return true;
    }
    current = 0;
    return records.next();
  }

  @Override
  public long line() {
    return records.line();
  }

  @Override
  public @Nullable String problem() {
    return records.problem();
  }

  @Override
  public @Nullable UTF8String value(int index) {
    if (!isCell()) {
      return null;
    }
    return switch (wanted.get(index).kind()) {
      case HEADER -> UTF8String.fromString(headers.get(current));
      case CELL -> records.value(wanted.size() + current);
      default -> records.value(index);
    };
  }

  @Override
  public @Nullable Object value(int index, DataType type) {
    Split.Kind kind = wanted.get(index).kind();
    return isCell() && kind != Split.Kind.HEADER
        ? records.value(kind == Split.Kind.CELL ? wanted.size() + current : index, type)
        : value(index);
  }

  @Override
  public boolean lacks(int index) {
    return records.lacks(index);
  }

  @Override
  public UTF8String raw() {
    return records.raw();
  }

  @Override
  public Place place() {
    return isCell() ? places.get(current) : records.place();
  }

  @Override
  public String text() {
    return records.text();
  }

  @Override
  public Extent extent() {
    return records.extent();
  }

  @Override
  public void close() throws IOException {
    records.close();
  }

  private boolean isCell() {
    return records.problem() == null && !headers.isEmpty();
  }
}
