package dev.lakehouse.bronze.internal.read;

import dev.lakehouse.bronze.internal.format.xml.XmlPaths;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.util.List;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/**
 * A column to take from each file.
 *
 * @param from header names; the first that a file has wins
 * @param type in which a contract takes the values that a file stores so; null for text alone
 * @param shape whether it takes one value or a list, which XML does not say; null for either
 */
@RecordBuilder
public record WantedColumn(
    String name,
    List<String> from,
    boolean mayBeAbsent,
    Needs needs,
    @Nullable DataType type,
    @Nullable DataType shape)
    implements WantedColumnBuilder.With {

  /** What each file's own values must settle before the column can be read. */
  public enum Needs {
    NOTHING,
    DECIMAL_MARK,
    THOUSANDS_MARK,
    DATE_ORDER
  }

  /** A column that is taken as text, from the files that have it. */
  public static WantedColumn text(String name, String from) {
    return optional(name, List.of(from), null);
  }

  /** A column that files may lack, and whose notation they need not settle. */
  public static WantedColumn optional(String name, List<String> from, @Nullable DataType type) {
    return new WantedColumn(name, from, true, Needs.NOTHING, type, type);
  }

  /** With its paths as the schema of an XML file has them. */
  WantedColumn inXml() {
    return withFrom(from.stream().map(XmlPaths::plain).toList());
  }

  boolean isRecordColumn() {
    return RecordColumns.ALL.contains(from.get(0));
  }
}
