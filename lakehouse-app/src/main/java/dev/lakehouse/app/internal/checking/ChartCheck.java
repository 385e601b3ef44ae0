package dev.lakehouse.app.internal.checking;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.ChartRule;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.layout.Layouts;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Finds the columns of a {@code chart} that its table lacks, or that cannot be drawn. */
final class ChartCheck {
  private ChartCheck() {}

  static void run(ChartRule chart, String table, StructType schema, ConfigLocation location) {
    Map<String, List<String>> columns = new LinkedHashMap<>();
    columns.put("x", List.of(chart.x()));
    columns.put("y", chart.y());
    chart.series().ifPresent(name -> columns.put("series", List.of(name)));
    chart.weight().ifPresent(name -> columns.put("weight", List.of(name)));
    columns.forEach(
        (key, names) -> {
          String subject = quote(key) + " in the chart of table " + quote(table);
          for (int position : Layouts.check(names, schema, subject, location.at(key))) {
            StructField field = schema.fields()[position];
            boolean isMeasure = key.equals("y") || key.equals("weight");
            if (isMeasure
                && SqlTypes.isSimple(field.dataType())
                && !(field.dataType() instanceof NumericType)) {
              location
                  .at(key)
                  .report(
                      subject
                          + " names "
                          + quote(field.name())
                          + ", which is "
                          + field.dataType().simpleString()
                          + ". Name a column of numbers.");
            }
          }
        });
  }
}
