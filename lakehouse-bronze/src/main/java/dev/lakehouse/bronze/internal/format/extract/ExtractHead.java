package dev.lakehouse.bronze.internal.format.extract;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyOrder;
import java.util.List;
import java.util.stream.Stream;

/**
 * The first line of an <em>extract</em>: the segment that one read of a database, a topic or a
 * Delta table leaves in bronze. This is the stored form.
 *
 * <p>An extract is UTF-8 with one JSON value on each line. After this line, each row is an array of
 * texts and nulls. Then comes an object with the position that the read has reached, and last the
 * hashes of the rows that a cursor will read again, as texts, or an object with the schemas of a
 * topic's records.
 *
 * @param extract says what the rows are, and marks the file as an extract
 */
@JsonPropertyOrder({"lakehouse_extract", "columns"})
public record ExtractHead(@JsonProperty("lakehouse_extract") String extract, List<Column> columns) {
  /** How every extract starts. */
  public static final String START = "{\"lakehouse_extract\":";

  /**
   * The rows are a topic's records. A value that is not UTF-8, or that needs a schema, is in the
   * last column. Then "value" may hold JSON: the object that it was decoded to, or a string that
   * says why it was not.
   */
  public static final ExtractHead OF_A_TOPIC =
      new ExtractHead(
          "messages",
          Stream.of("partition", "offset", "timestamp", "key", "value", "value_base64")
              .map(name -> new Column(name, Kind.TYPED))
              .toList());

  /** One column. */
  public record Column(String name, Kind kind) {}

  /** What a column's texts are. */
  public enum Kind {
    /** Whatever people wrote, so numbers and dates there may be in any notation. */
    @JsonProperty("text")
    TEXT,
    @JsonProperty("json")
    JSON,
    /** Numbers, times and other values that were spelled here. */
    @JsonProperty("typed")
    TYPED
  }

  public static ExtractHead ofRows(List<Column> columns) {
    return new ExtractHead("rows", columns);
  }

  public List<String> names() {
    return columns.stream().map(Column::name).toList();
  }
}
