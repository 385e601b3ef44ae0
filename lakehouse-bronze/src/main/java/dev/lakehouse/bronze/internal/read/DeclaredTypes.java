package dev.lakehouse.bronze.internal.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Throwables;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.bronze.internal.format.columnar.ColumnarRows;
import dev.lakehouse.bronze.internal.format.json.DebeziumValues;
import dev.lakehouse.bronze.internal.format.json.JsonRecordParser;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.table.committing.ForeignTable;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.types.DataType;

/** What files say about the types of their columns. */
public final class DeclaredTypes {
  private DeclaredTypes() {}

  /**
   * For each column, a type that holds its values in all the files. One that some file has without
   * a type is left out.
   */
  public static Map<String, DeclaredType> of(List<BronzeFile> files) throws IOException {
    Map<String, DeclaredType> types = new HashMap<>();
    Set<String> untyped = new HashSet<>();
    for (BronzeFile file : files) {
      Map<String, DeclaredType> own = of(file).map(DeclaredType::parts).orElse(Map.of());
      own.forEach((name, type) -> types.merge(name, type, DeclaredType::and));
      untyped.addAll(Sets.difference(Set.copyOf(file.header()), own.keySet()));
    }
    types.keySet().removeAll(untyped);
    return types;
  }

  /** The columns of a Delta table's present version. */
  public static Map<String, DeclaredType> ofDelta(Path folder) {
    try {
      return DeclaredType.of(DataType.fromJson(new ForeignTable(folder).schema())).parts();
    } catch (RuntimeException e) {
      throw LakehouseException.failed(
          "Cannot read the Delta table at "
              + folder
              + ": "
              + Words.printable(
                  Words.clip(String.valueOf(Throwables.getRootCause(e).getMessage()), 400)),
          e);
    }
  }

  private static Optional<DeclaredType> of(BronzeFile file) throws IOException {
    if (file.format().isColumnar()) {
      try (ColumnarRows rows = ColumnarRows.open(file.copy(), file.format())) {
        return Optional.of(rows.type());
      }
    }
    if (!file.schema().dialect().debezium()) {
      return Optional.empty();
    }
    Set<DeclaredType> versions = new LinkedHashSet<>();
    JsonRecordParser parser = new JsonRecordParser(UTF_8, file.schema().limits());
    try (RecordCursor events = RecordCursor.over(file)) {
      while (events.next()) {
        parser
            .tryValue(events.record().text())
            .flatMap(DebeziumValues::typeOfRowIn)
            .ifPresent(versions::add);
      }
    }
    return versions.stream().reduce(DeclaredType::and);
  }
}
