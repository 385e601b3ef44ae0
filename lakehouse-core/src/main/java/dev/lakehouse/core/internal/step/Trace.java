package dev.lakehouse.core.internal.step;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.rows.Search;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.reading.TableRows;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Asks where some rows of a table came from, or where some records went.
 *
 * @param where the text of a value for each of some columns; the empty text stands for null
 * @param from the input whose rows are wanted, of a table that reads several
 */
public record Trace(ImmutableMap<String, String> where, Optional<String> from) {
  /**
   * Selects the rows that it asks about, or throws for a column or a value that the table cannot
   * have.
   */
  public Column conditionOn(StructType table) {
    Search search = Search.all(TableRows.kinds(table));
    Column condition = functions.lit(true);
    for (Map.Entry<String, String> given : where.entrySet()) {
      String name = search.select(List.of(given.getKey())).shown().get(0);
      Column column = SqlTypes.column(name);
      if (given.getValue().isEmpty()) {
        condition =
            condition.and(column.isNull().or(column.cast(DataTypes.StringType).equalTo("")));
      } else {
        Object value =
            requireNonNull(
                search
                    .between(name, given.getValue(), given.getValue())
                    .conditions()
                    .get(0)
                    .from());
        condition =
            condition.and(
                (value instanceof String ? column.cast(DataTypes.StringType) : column)
                    .equalTo(functions.lit(value)));
      }
    }
    return condition;
  }
}
