package dev.lakehouse.core.internal.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalogUtils;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;
import scala.Option;

/** Partition values as the text that Delta's log holds, and as folder names. */
final class PartitionValues {
  private static final String NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__";
  private static final int LONGEST_DELTA_FOLDER = 100;

  private PartitionValues() {}

  /** Empty text becomes null, because neither Delta nor a folder name can tell the two apart. */
  static @Nullable String toText(@Nullable Object value, DataType type) {
    if (value == null) {
      return null;
    }
    String text;
    if (type.equals(DataTypes.TimestampType)) {
      // With its zone spelled out, so that a reader in another zone gets the same instant.
      text = Instant.EPOCH.plus((Long) value, ChronoUnit.MICROS).toString();
    } else {
      text = cast(new Literal(value, type), DataTypes.StringType).toString();
    }
    return text.isEmpty() ? null : text;
  }

  static @Nullable Object fromText(@Nullable String text, DataType type) {
    return text == null
        ? null
        : cast(new Literal(UTF8String.fromString(text), DataTypes.StringType), type);
  }

  /** Delta reads values from its log, so its folders can be short ASCII that any disk accepts. */
  static String deltaFolder(TableFiles table, DataFile file) {
    return folder(
        table,
        file,
        name -> {
          String encoded = URLEncoder.encode(name, UTF_8).replace("*", "%2A").replace("+", "%20");
          return encoded.substring(0, Math.min(encoded.length(), LONGEST_DELTA_FOLDER));
        });
  }

  /** Readers of plain Parquet take the values from these names. */
  static String hiveFolder(TableFiles table, DataFile file) {
    return folder(table, file, ExternalCatalogUtils::escapePathName);
  }

  private static String folder(TableFiles table, DataFile file, UnaryOperator<String> escape) {
    StringBuilder path = new StringBuilder();
    for (String column : table.partitionBy()) {
      String value = file.partition().get(column);
      path.append(escape.apply(column))
          .append('=')
          .append(value == null ? NULL_FOLDER : escape.apply(value))
          .append('/');
    }
    return path.toString();
  }

  private static Object cast(Literal value, DataType type) {
    return new Cast(value, type, Option.apply("UTC"), EvalMode.ANSI()).eval(InternalRow.empty());
  }
}
