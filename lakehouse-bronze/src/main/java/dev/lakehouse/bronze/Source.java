package dev.lakehouse.bronze;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.internal.external.JavaCode;
import dev.lakehouse.core.internal.loader.Keys;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * Where a bronze table's records come from. Each method sets the pipeline key of its name, and
 * takes the values that a pipeline file does. A source is immutable: each method gives a new one.
 */
public final class Source {
  private final Keys keys;

  private Source(Keys keys) {
    this.keys = keys;
  }

  /** Files, folders or globs. */
  public static Source files(String... patterns) {
    return new Source(Keys.NONE.withTexts("files", patterns));
  }

  /** A database. Follow it with {@link #table} or {@link #query}. */
  public static Source jdbc(String url) {
    return new Source(Keys.NONE.with("jdbc.url", url));
  }

  public static Source kafka(String servers, String topic) {
    return new Source(Keys.NONE.with("kafka.servers", servers).with("kafka.topic", topic));
  }

  /** The folder of a Delta table that something else writes. */
  public static Source delta(String folder) {
    return new Source(Keys.NONE.with("delta", folder));
  }

  /** Whatever a Spark reader gives. It is read whole in each run, and lands if its rows differ. */
  public static Source dataset(Function<SparkSession, Dataset<Row>> reader) {
    return new Source(Keys.NONE.with("dataset", new JavaCode(reader)));
  }

  /** The rows of a dataset. One that reads files keeps to those that it listed when it was made. */
  public static Source dataset(Dataset<Row> rows) {
    return dataset(spark -> rows);
  }

  /** {@code false} leaves the source out. */
  public Source enabled(boolean isEnabled) {
    return set("enabled", isEnabled);
  }

  public Source description(String text) {
    return set("description", text);
  }

  public Source user(String name) {
    return set("jdbc.user", name);
  }

  public Source password(String password) {
    return set("jdbc.password", password);
  }

  public Source timeout(String span) {
    return set("jdbc.timeout", span);
  }

  public Source table(String name) {
    return set("jdbc.table", name);
  }

  public Source query(String sql) {
    return set("jdbc.query", sql);
  }

  public Source cursor(String column) {
    return set("jdbc.cursor", column);
  }

  public Source overlap(String spanOrNumber) {
    return set("jdbc.overlap", spanOrNumber);
  }

  /** Sets one of the {@code properties} of Kafka's client. */
  public Source property(String name, String value) {
    return new Source(keys.named("kafka.properties", name, value));
  }

  public Source schemaRegistry(String url) {
    return set("kafka.schema_registry", url);
  }

  public Source schemaRegistry(String url, String user, String password) {
    return set(
        "kafka.schema_registry",
        Keys.NONE.with("url", url).with("user", user).with("password", password).map());
  }

  public Source format(String format) {
    return set("format", format);
  }

  public Source encoding(String charset) {
    return set("encoding", charset);
  }

  public Source member(String glob) {
    return set("member", glob);
  }

  public Source sheet(String name) {
    return set("sheet", name);
  }

  public Source records(String path) {
    return set("records", path);
  }

  public Source unwrap(String container) {
    return set("unwrap", container);
  }

  public Source widths(Integer... widths) {
    return set("widths", widths);
  }

  public Source delimiter(String delimiter) {
    return set("delimiter", delimiter);
  }

  public Source quote(String quote) {
    return set("quote", quote);
  }

  public Source escape(String style) {
    return set("escape", style);
  }

  public Source spaceAfterDelimiter(String skipOrKeep) {
    return set("space_after_delimiter", skipOrKeep);
  }

  public Source lineEnd(String style) {
    return set("line_end", style);
  }

  public Source skipLines(int lines) {
    return set("skip_lines", lines);
  }

  public Source headerRows(int rows) {
    return set("header_rows", rows);
  }

  public Source header(boolean hasOne) {
    return set("header", hasOne);
  }

  /** The names of the columns, for files without a header. */
  public Source header(String... names) {
    return set("header", names);
  }

  public Source shortRows(String quarantineOrPad) {
    return set("short_rows", quarantineOrPad);
  }

  public Source extraRows(String quarantineOrLoad) {
    return set("extra_rows", quarantineOrLoad);
  }

  public Source decimal(String mark) {
    return set("decimal", mark);
  }

  /** Sets one of the {@code limits}, as in {@code limit("record_size", "64MB")}. */
  public Source limit(String name, Object most) {
    return new Source(keys.named("limits", name, most));
  }

  public Source sameContent(String skipOrLoad) {
    return set("same_content", skipOrLoad);
  }

  public Source onChange(String replaceOrAppend) {
    return set("on_change", replaceOrAppend);
  }

  /** The keys that this source would have in a pipeline file. */
  public Map<String, @Nullable Object> keys() {
    return keys.map();
  }

  private Source set(String path, Object value) {
    return new Source(keys.with(path, value));
  }
}
