package dev.lakehouse.gold;

import dev.lakehouse.core.internal.loader.Keys;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A gold table of aggregates for each window of event time. Each method sets the pipeline key of
 * its name, and gives a new instance. Lengths of time are written as in "10m" or "7d".
 */
public final class Windows {
  private final Keys keys;

  private Windows(Keys keys) {
    this.keys = keys;
  }

  /** Windows over the rows of a silver table, by its column {@code time}. */
  public static Windows from(String table, String time) {
    return new Windows(Keys.NONE.with("from", table).with("window.time", time));
  }

  public Windows size(String span) {
    return set("window.size", span);
  }

  public Windows slide(String span) {
    return set("window.slide", span);
  }

  public Windows watermark(String span) {
    return set("window.watermark", span);
  }

  public Windows maxAhead(String span) {
    return set("window.max_ahead", span);
  }

  public Windows emit(String allOrClosed) {
    return set("emit", allOrClosed);
  }

  public Windows groupBy(String... columns) {
    return set("group_by", columns);
  }

  public Windows aggregate(String column, String sql) {
    return new Windows(keys.named("aggregates", column, sql));
  }

  /** The keys that this table would have in a pipeline file. */
  public Map<String, @Nullable Object> keys() {
    return keys.map();
  }

  private Windows set(String path, Object value) {
    return new Windows(keys.with(path, value));
  }
}
