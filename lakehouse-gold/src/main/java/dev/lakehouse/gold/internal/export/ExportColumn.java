package dev.lakehouse.gold.internal.export;

import dev.lakehouse.core.internal.database.JdbcColumn;
import dev.lakehouse.core.internal.database.Vendor;
import java.util.List;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.StructField;

/**
 * A column of a table, as a database gets it.
 *
 * @param declared its type in the database's SQL
 * @param readBack the type that {@link JdbcColumn} gives such a column
 */
record ExportColumn(String name, String declared, String readBack) {
  static ExportColumn of(StructField field, Vendor vendor) {
    DataType type = field.dataType();
    boolean isMysql = vendor == Vendor.MYSQL;
    String text = isMysql ? "longtext" : vendor == Vendor.POSTGRES ? "text" : "varchar(4000)";
    List<String> both =
        switch (type.typeName()) {
          case "string" -> List.of(text, "string");
          case "boolean" -> List.of("boolean", isMysql ? "int" : "boolean");
          case "byte", "short", "integer" -> List.of("integer", "int");
          case "long" -> List.of("bigint", "long");
          case "float" -> List.of(isMysql ? "float" : "real", "float");
          case "double" -> List.of("double precision", "double");
          case "date" -> List.of("date", "date");
          // MySQL's own timestamp ends in 2038.
          case "timestamp" ->
              isMysql
                  ? List.of("datetime(6)", "timestamp_ntz")
                  : List.of("timestamp with time zone", "timestamp");
          case "timestamp_ntz" -> List.of(isMysql ? "datetime(6)" : "timestamp", "timestamp_ntz");
          case "binary" ->
              List.of(
                  isMysql ? "longblob" : vendor == Vendor.POSTGRES ? "bytea" : "blob", "binary");
          default ->
              type instanceof DecimalType
                  ? List.of(type.simpleString(), type.simpleString())
                  : List.of(
                      vendor == Vendor.POSTGRES ? "jsonb" : text,
                      vendor == Vendor.POSTGRES ? "json" : "string");
        };
    return new ExportColumn(field.name(), both.get(0), both.get(1));
  }

  /**
   * Whether a column of the database holds such values as they are. A shorter text does: the
   * database refuses what does not fit.
   */
  boolean fits(JdbcColumn column) {
    return readBack.equals(
        switch (column.kind()) {
          case EXACT -> column.type().equals("string") ? "number" : column.type();
          case JSON -> column.vendor() == Vendor.POSTGRES ? "json" : "string";
          default -> column.type();
        });
  }
}
