package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableMap;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** What a source or table, and its columns, are for. They decide no row. */
public record Descriptions(Optional<String> table, ImmutableMap<String, String> columns) {
  public static final Descriptions NONE = new Descriptions(Optional.empty(), ImmutableMap.of());

  public boolean isEmpty() {
    return equals(NONE);
  }

  public Optional<String> of(String column) {
    return columns.entrySet().stream()
        .filter(each -> each.getKey().equalsIgnoreCase(column))
        .map(Map.Entry::getValue)
        .findFirst();
  }

  /** Returns the columns, with their descriptions as comments. */
  public StructType applyTo(StructType schema) {
    return new StructType(
        Arrays.stream(schema.fields())
            .map(field -> of(field.name()).map(field::withComment).orElse(field))
            .toArray(StructField[]::new));
  }
}
