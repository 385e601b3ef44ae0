package dev.lakehouse.app.internal.report;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A chart, as {@code page.js} draws it.
 *
 * @param labels one for each bar, or each point of a line
 * @param positions where the labels lie on the axis; empty if they are evenly apart
 * @param note what a reader should know about how the rows became points
 */
record Chart(
    String title,
    Shape shape,
    String xTitle,
    String yTitle,
    List<String> labels,
    List<Double> positions,
    List<Series> series,
    String note) {
  /** How the values are drawn. */
  enum Shape {
    LINES,
    COLUMNS,
    BARS
  }

  /** A value for each label, which is null where there is none. */
  record Series(String name, List<@Nullable Double> values) {}

  /**
   * Returns the chart's data, which goes into an attribute, so that no value is ever inside a
   * script.
   */
  String json() {
    return new ObjectMapper().valueToTree(this).toString();
  }
}
