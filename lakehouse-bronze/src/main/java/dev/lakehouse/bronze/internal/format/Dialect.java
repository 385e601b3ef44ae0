package dev.lakehouse.bronze.internal.format;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonValue;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.io.Serializable;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * How one file's text is divided into records. This is the stored form.
 *
 * @param table for delimited text and workbooks
 * @param indent for JSON that is not in lines, the indentation of the lines that start a record
 */
@RecordBuilder
public record Dialect(
    Format format,
    @Nullable Syntax syntax,
    @Nullable TableForm table,
    int indent,
    @Nullable Wrapper wrapper,
    @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean debezium)
    implements Serializable, DialectBuilder.With {
  /**
   * Where the records are inside documents of JSON or XML.
   *
   * @param path empty for the elements of the file's own array
   * @param start the offset of the first document
   * @param names for records that are arrays. One that has just these is a header, and no record
   */
  public record Wrapper(String path, long start, @Nullable List<String> names)
      implements Serializable {
    /** The keys under which a document lists those names. */
    public static final Pattern LIST_OF_NAMES =
        Pattern.compile("(?i)col(umn)?s|column_?(names|headers)|fields|headers?");
  }

  /** The kinds of file. */
  public enum Format {
    DELIMITED,
    XLSX,
    JSON_LINES,
    /** Objects one after another or in an array, with line ends anywhere. */
    JSON,
    XML,
    PARQUET,
    ORC,
    AVRO,
    /** An extract of a database's or a Delta table. */
    ROWS,
    /**
     * An extract of a topic. With a {@code syntax} its values are delimited, and otherwise JSON.
     */
    MESSAGES;

    public boolean isColumnar() {
      return this == PARQUET || this == ORC || this == AVRO;
    }

    public boolean isExtract() {
      return this == ROWS || this == MESSAGES;
    }

    @JsonValue
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public static Dialect of(Format format) {
    return new Dialect(format, null, null, 0, null, false);
  }
}
