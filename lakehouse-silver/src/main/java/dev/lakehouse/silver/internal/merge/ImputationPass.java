package dev.lakehouse.silver.internal.merge;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.table.writing.spark.SideBySide;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.silver.internal.impute.Imputer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;

/** Stages a table whose contract has a step 6, from the rows that the first pass accepted. */
final class ImputationPass {
  private ImputationPass() {}

  static SilverBuild.Result stage(
      SilverTable table, Dataset<Row> accepted, SilverBuild.Result first, Path folder)
      throws IOException {
    List<Dataset<Row>> cached = new ArrayList<>();
    try {
      Imputer gaps = new Imputer(table.contract(), statistics -> cached.add(statistics.persist()));
      StructType schema = table.contract().tableSchema();
      Dataset<Row> rows = gaps.close(accepted, table.stored(schema));
      String name = table.name();
      int firstFlag = table.contract().columns().size();
      SideBySide<String, long[]> staged =
          SideBySide.stage(
              Layouts.arrange(rows, table.storage().layout()),
              name,
              Map.of(
                  name, new TableSink(rows.sparkSession(), rows.schema(), table.storage(), folder)),
              (task, writers) -> write(task, writers.apply(name), firstFlag, schema.size()));
      ToLongFunction<String> flagged =
          flag -> staged.results().stream().mapToLong(task -> task[schema.fieldIndex(flag)]).sum();
      Map<String, RowAccount.Filling> imputed = new LinkedHashMap<>();
      Map<String, Long> capped = new LinkedHashMap<>();
      for (ColumnRule column : table.contract().columns()) {
        if (column.impute().isPresent()) {
          List<RowAccount.Fill> fills = fills(requireNonNull(gaps.fills().get(column.name())));
          imputed.put(
              column.name(),
              new RowAccount.Filling(flagged.applyAsLong(column.imputedFlag()), fills));
        }
        if (column.cap().isPresent()) {
          capped.put(column.name(), flagged.applyAsLong(column.cappedFlag()));
        }
      }
      return first.with(staged.table(name), capped, imputed);
    } finally {
      cached.forEach(Dataset::unpersist);
    }
  }

  /** Returns how many rows have each flag, by the position of its column. */
  private static long[] write(
      Iterator<InternalRow> rows, TableSink.Writer writer, int firstFlag, int width)
      throws IOException {
    long[] flagged = new long[width];
    while (rows.hasNext()) {
      InternalRow row = rows.next();
      writer.write(row);
      for (int i = firstFlag; i < width; i++) {
        flagged[i] += row.getBoolean(i) ? 1 : 0;
      }
    }
    return flagged;
  }

  private static List<RowAccount.Fill> fills(Dataset<Row> groups) throws IOException {
    List<RowAccount.Fill> fills = new ArrayList<>();
    ObjectMapper json = new ObjectMapper();
    for (Row row : groups.toDF("group", "value").sort("group").takeAsList(RowAccount.MOST_FILLS)) {
      String group = row.getString(0).isEmpty() ? "{}" : row.getString(0);
      fills.add(new RowAccount.Fill(json.readTree(group), row.getString(1)));
    }
    return fills;
  }
}
