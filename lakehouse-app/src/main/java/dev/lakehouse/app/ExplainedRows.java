package dev.lakehouse.app;

import com.google.common.io.Closer;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.failure.Failures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.function.IOFunction;
import org.jspecify.annotations.Nullable;

/** Rows whose failures are thrown as problems for the user. */
final class ExplainedRows implements Rows {

  private final Closer held = Closer.create();
  private final String doing;
  private final Rows rows;
  private long remaining;

  /** {@code doing} starts a failure's sentence. What {@code source} holds closes after the rows. */
  ExplainedRows(String doing, IOFunction<Closer, Rows> source, long limit) {
    remaining = limit;
    this.doing = doing;
    try {
      rows = held.register(source.apply(held));
    } catch (Exception e) {
      close();
      throw Failures.explain(doing, e);
    }
  }

  @Override
  public List<String> columns() {
    return rows.columns();
  }

  @Override
  public @Nullable List<@Nullable Object> next() {
    try {
      return remaining-- > 0 ? rows.next() : null;
    } catch (Exception e) {
      // Spark throws checked exceptions without declaring them.
      throw Failures.explain(doing, e);
    }
  }

  /** The remaining rows, each by column. */
  List<Map<String, @Nullable Object>> toMaps() {
    List<Map<String, @Nullable Object>> found = new ArrayList<>();
    for (List<@Nullable Object> row = next(); row != null; row = next()) {
      Map<String, @Nullable Object> values = new LinkedHashMap<>();
      for (int i = 0; i < row.size(); i++) {
        values.put(columns().get(i), row.get(i));
      }
      found.add(values);
    }
    return found;
  }

  @Override
  public void close() {
    try {
      held.close();
    } catch (IOException e) {
      throw Failures.explain(doing, e);
    }
  }
}
