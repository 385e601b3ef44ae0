package dev.lakehouse.silver.internal;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;

/** Stages a table whose contract has a step 6, from the rows that the first pass accepted. */
final class GapPass {

  /** The table, and what was changed in each column. */
  record Result(
      StagedTable table, Map<String, RowAccount.Filling> imputed, Map<String, Long> capped) {}

  /** What one task wrote, and how many of its rows have each flag. */
  private record Part(ImmutableList<DataFile> files, Map<String, Long> flagged)
      implements Serializable {}

  private GapPass() {}

  static Result stage(SilverTable table, Dataset<Row> accepted, Path folder) throws IOException {
    List<Dataset<Row>> cached = new ArrayList<>();
    try {
      Gaps gaps =
          new Gaps(
              table.contract(),
              statistics -> {
                cached.add(statistics);
                return statistics.persist();
              });
      Dataset<Row> rows = gaps.close(accepted, table.stored(table.contract().tableSchema()));
      TableSink sink = new TableSink(rows.sparkSession(), rows.schema(), table.storage(), folder);
      StructType schema = table.contract().tableSchema();
      int firstFlag = table.contract().columns().size();
      List<Part> parts =
          Tasks.run(
              Layouts.arrange(rows, table.storage().layout()),
              table.name(),
              task -> write(task, sink, schema, firstFlag));

      Map<String, RowAccount.Filling> imputed = new LinkedHashMap<>();
      Map<String, Long> capped = new LinkedHashMap<>();
      for (ColumnRule column : table.contract().columns()) {
        if (column.impute().isPresent()) {
          List<RowAccount.Fill> fills = fills(requireNonNull(gaps.fills().get(column.name())));
          imputed.put(
              column.name(), new RowAccount.Filling(flagged(parts, column.imputedFlag()), fills));
        }
        if (column.cap().isPresent()) {
          capped.put(column.name(), flagged(parts, column.cappedFlag()));
        }
      }
      return new Result(
          sink.staged(parts.stream().flatMap(part -> part.files().stream()).toList()),
          imputed,
          capped);
    } finally {
      cached.forEach(Dataset::unpersist);
    }
  }

  private static Part write(
      Iterator<InternalRow> rows, TableSink sink, StructType schema, int firstFlag)
      throws IOException {
    String[] names = schema.fieldNames();
    Map<String, Long> flagged = new HashMap<>();
    try (TableSink.Writer writer = sink.open()) {
      while (rows.hasNext()) {
        InternalRow row = rows.next();
        writer.write(row);
        for (int i = firstFlag; i < names.length; i++) {
          if (row.getBoolean(i)) {
            flagged.merge(names[i], 1L, Long::sum);
          }
        }
      }
      return new Part(writer.finish(), flagged);
    }
  }

  private static long flagged(List<Part> parts, String flag) {
    return parts.stream().mapToLong(part -> part.flagged().getOrDefault(flag, 0L)).sum();
  }

  private static List<RowAccount.Fill> fills(Dataset<Row> groups) {
    return groups.toDF("group", "value").sort("group").takeAsList(RowAccount.MOST_FILLS).stream()
        .map(row -> new RowAccount.Fill(keyOf(row.getString(0)), row.getString(1)))
        .toList();
  }

  private static JsonNode keyOf(String json) {
    try {
      return new ObjectMapper().readTree(json.isEmpty() ? "{}" : json);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
