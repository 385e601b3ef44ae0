package dev.lakehouse.bronze.internal.format.columnar;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.core.internal.rows.ParquetValues;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one of Parquet's row groups. Only nested columns go through the library's assembly of
 * records, which takes several times as long as reading a column.
 */
final class RowGroup {
  private final ParquetValues values;

  /** One object serves all rows: filling a new map takes longer than decoding its values. */
  private final ObjectNode row = JsonNodeFactory.instance.objectNode();

  private final List<Map.Entry<String, JsonNode>> cells;

  /** For each cell, unless it is nested. */
  private final List<@Nullable FlatColumn> columns = new ArrayList<>();

  private final @Nullable RecordReader<Group> nested;

  RowGroup(
      PageReadStore pages,
      MessageType wanted,
      MessageType all,
      ParquetValues values,
      boolean passesOverTyped)
      throws IOException {
    this.values = values;
    List<Type> others = new ArrayList<>();
    for (Type field : wanted.getFields()) {
      FlatColumn column = null;
      if (field.isPrimitive() && !field.isRepetition(Type.Repetition.REPEATED)) {
        ColumnDescriptor descriptor = wanted.getColumnDescription(new String[] {field.getName()});
        column = new FlatColumn(descriptor, pages.getPageReader(descriptor), values);
      } else {
        others.add(field);
      }
      if (passesOverTyped && column != null && !column.mayBeText()) {
        column.check(pages.getRowCount());
      } else {
        row.putNull(field.getName().intern());
        columns.add(column);
      }
    }
    cells = new ArrayList<>(row.properties());
    nested =
        others.isEmpty()
            ? null
            : ParquetValues.records(pages, new MessageType(all.getName(), others), all);
  }

  ObjectNode read() throws IOException {
    Group group = nested == null ? null : nested.read();
    int inGroup = 0;
    for (int i = 0; i < cells.size(); i++) {
      FlatColumn column = columns.get(i);
      cells
          .get(i)
          .setValue(
              column == null
                  ? Cells.json(values.field(requireNonNull(group), inGroup++))
                  : column.read());
    }
    return row;
  }

  void skip(long rows) throws IOException {
    for (FlatColumn column : columns) {
      if (column != null) {
        column.skip(rows);
      }
    }
    for (long done = 0; nested != null && done < rows; done++) {
      nested.read();
    }
  }
}
