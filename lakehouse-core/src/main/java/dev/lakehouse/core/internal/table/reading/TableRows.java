package dev.lakehouse.core.internal.table.reading;

import static com.google.common.collect.ImmutableMap.toImmutableMap;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.rows.Condition;
import dev.lakehouse.core.internal.rows.Search;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.TableFiles;
import io.delta.kernel.internal.types.DataTypeJsonSerDe;
import io.delta.kernel.types.DataType;
import io.delta.kernel.types.DecimalType;
import io.delta.kernel.types.StructField;
import io.delta.kernel.types.StructType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads a table's rows file by file, without Spark. Delta Kernel's reader skips neither pages nor
 * by time, so Parquet's own is used.
 */
public final class TableRows implements Rows {
  private final TableFiles table;
  private final List<Condition> conditions;
  private final List<StructField> columns;
  private final StructType stored;
  private final Iterator<DataFile> files;
  private final List<@Nullable Object> template = new ArrayList<>();
  private final int[] places;
  private Path path;
  private @Nullable Rows file;

  private TableRows(TableFiles table, Search search) {
    this.table = table;
    path = table.folder();
    conditions =
        search.conditions().stream()
            .filter(condition -> !table.partitionBy().contains(condition.column()))
            .toList();
    StructType schema = schemaOf(table);
    columns = search.needed().stream().map(schema::get).toList();
    stored =
        new StructType(
            columns.stream()
                .filter(field -> !table.partitionBy().contains(field.getName()))
                .toList());
    places = stored.fields().stream().mapToInt(columns::indexOf).toArray();
    files = filesFor(table, search).iterator();
  }

  public static Rows all(TableFiles table) {
    return new TableRows(table, Search.all(kinds(table)));
  }

  public static Rows of(TableFiles table, Search search) {
    return search.over(new TableRows(table, search));
  }

  /** Returns the files that a search cannot skip. */
  static List<DataFile> filesFor(TableFiles table, Search search) {
    return table.files().stream()
        .filter(file -> search.conditions().stream().allMatch(new Skipping(file)::mayHold))
        .toList();
  }

  /** For rows that are in no file. */
  public static ImmutableMap<String, ValueKind> kinds(
      org.apache.spark.sql.types.StructType columns) {
    return kinds(
        new TableFiles(Path.of(""), SqlTypes.stored(columns).json(), List.of(), List.of()));
  }

  public static ImmutableMap<String, ValueKind> kinds(TableFiles table) {
    return schemaOf(table).fields().stream()
        .collect(toImmutableMap(StructField::getName, field -> kindOf(field.getDataType())));
  }

  @Override
  public List<String> columns() {
    return Lists.transform(columns, StructField::getName);
  }

  @Override
  public @Nullable List<@Nullable Object> next() throws IOException {
    try {
      return read();
    } catch (LakehouseException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw Files.exists(path)
          ? Damage.unreadable(path).stop(e)
          : TableFiles.gone(Damage.missing(path));
    }
  }

  private @Nullable List<@Nullable Object> read() throws IOException {
    while (true) {
      List<@Nullable Object> values = file == null ? null : file.next();
      if (values != null) {
        List<@Nullable Object> row = new ArrayList<>(template);
        for (int i = 0; i < places.length; i++) {
          row.set(places[i], values.get(i));
        }
        return row;
      }
      close();
      if (!files.hasNext()) {
        return null;
      }
      open(files.next());
    }
  }

  @Override
  public void close() throws IOException {
    Rows open = file;
    file = null;
    if (open != null) {
      open.close();
    }
  }

  private void open(DataFile next) throws IOException {
    template.clear();
    columns.forEach(
        column ->
            template.add(
                partitionValue(next.partition().get(column.getName()), column.getDataType())));
    path = table.pathOf(next);
    table.requireSize(next);
    List<String> names = stored.fieldNames();
    file =
        next.isOrc()
            ? new OrcFileRows(path, names, conditions)
            : new ParquetFileRows(
                path, names, ParquetFileRows.filter(conditions, stored), next.deletedPositions());
  }

  private static @Nullable Object partitionValue(@Nullable String text, DataType type) {
    if (text == null) {
      return null;
    }
    Object value = kindOf(type).parse(text).orElse(text);
    return switch (type.toString()) {
      case "byte" -> Byte.valueOf(text);
      case "short" -> Short.valueOf(text);
      case "integer" -> Integer.valueOf(text);
      case "long" -> Long.valueOf(text);
      case "timestamp_ntz" -> LocalDateTime.ofInstant((Instant) value, ZoneOffset.UTC);
      default -> value;
    };
  }

  private static ValueKind kindOf(DataType type) {
    return switch (type.toString()) {
      case "string" -> ValueKind.TEXT;
      case "byte", "short", "integer", "long" -> ValueKind.EXACT;
      case "float" -> ValueKind.FLOAT;
      case "double" -> ValueKind.DOUBLE;
      case "boolean" -> ValueKind.TRUTH;
      case "date" -> ValueKind.DATE;
      case "timestamp", "timestamp_ntz" -> ValueKind.TIME;
      default -> type instanceof DecimalType ? ValueKind.EXACT : ValueKind.OTHER;
    };
  }

  /** Spark's own parser of schemas takes far longer to load. */
  private static StructType schemaOf(TableFiles table) {
    return DataTypeJsonSerDe.deserializeStructType(table.schemaJson());
  }
}
