package dev.lakehouse.core.internal.table.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.hash.Hashing;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.text.Words;
import java.net.URLEncoder;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DatetimeType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Partition values as the text that Delta's log holds, and as folder names. */
public final class PartitionValues {
  private static final String NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__";

  /** The bytes that disks allow in one name. */
  private static final int LONGEST_NAME = 255;

  private static final Pattern NO_WIDE_LETTER = Pattern.compile("[\\x00-\\xA0\\p{Z}]+");

  private PartitionValues() {}

  /** Empty text becomes null, because neither Delta nor a folder name can tell the two apart. */
  public static @Nullable String toText(@Nullable Object value, DataType type) {
    if (value == null) {
      return null;
    }
    String text;
    if (type.equals(DataTypes.TimestampType)) {
      // With its zone spelled out, so that a reader in another zone gets the same instant.
      text = Instant.EPOCH.plus((Long) value, ChronoUnit.MICROS).toString();
    } else {
      text = SparkValues.cast(value, type, DataTypes.StringType).toString();
    }
    return text.isEmpty() ? null : text;
  }

  public static @Nullable Object fromText(@Nullable String text, DataType type) {
    return text == null
        ? null
        : SparkValues.cast(UTF8String.fromString(text), DataTypes.StringType, type);
  }

  /** Other engines cannot read a table with such a partition at all. */
  public static void requireInCalendar(StructField column, @Nullable Object value) {
    if (value instanceof Number number && column.dataType() instanceof DatetimeType) {
      LocalDateTime time =
          LocalDate.EPOCH
              .atStartOfDay()
              .plus(
                  number.longValue(),
                  value instanceof Integer ? ChronoUnit.DAYS : ChronoUnit.MICROS);
      if (!FileStatistics.isInCalendar(time)) {
        throw LakehouseException.failed(
            "The partition column "
                + Words.quote(column.name())
                + " has a value outside the years 1 to 9999, which other engines cannot read. Keep such rows out with \"max\" or \"where\", or move the column to sort_by.");
      }
    }
  }

  /** Delta has the values in its log, but Polars takes them from these names. */
  public static String deltaFolder(TableFiles table, DataFile file) {
    return folder(
        table,
        file,
        (column, value) ->
            deltaName(column, value)
                .orElseGet(
                    () -> "partition-" + Hashing.sha256().hashString(column + "=" + value, UTF_8)));
  }

  /** Readers of plain Parquet take the values from these names. */
  public static String hiveFolder(TableFiles table, DataFile file) {
    return folder(table, file, (column, value) -> name(column, value, SparkValues::escapeForPath));
  }

  /**
   * The partition columns of which some value is too long for the name of a Delta table's folder.
   */
  public static List<String> tooLong(TableFiles table) {
    return table.partitionBy().stream()
        .filter(
            column ->
                table.files().stream()
                    .anyMatch(file -> deltaName(column, valueOf(file, column)).isEmpty()))
        .toList();
  }

  /**
   * ASCII, which any disk and locale accept. Where that is too long, letters outside it stay as
   * they are. Wide spaces do not, since Hadoop would replace some by others.
   */
  private static Optional<String> deltaName(String column, String value) {
    return Stream.<UnaryOperator<String>>of(
            PartitionValues::encode,
            text -> NO_WIDE_LETTER.matcher(text).replaceAll(part -> encode(part.group())))
        .map(escape -> name(column, value, escape))
        .filter(name -> name.getBytes(UTF_8).length <= LONGEST_NAME && isPath(name))
        .findFirst();
  }

  private static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("*", "%2A").replace("+", "%20");
  }

  private static boolean isPath(String name) {
    try {
      return Path.of(name).getNameCount() == 1;
    } catch (InvalidPathException outsideTheLocale) {
      return false;
    }
  }

  /** Azure refuses a name that ends in a dot. */
  private static String name(String column, String value, UnaryOperator<String> escape) {
    return escape.apply(column) + "=" + escape.apply(value).replaceFirst("\\.\\z", "%2E");
  }

  private static String valueOf(DataFile file, String column) {
    return requireNonNullElse(file.partition().get(column), NULL_FOLDER);
  }

  private static String folder(TableFiles table, DataFile file, BinaryOperator<String> name) {
    return table.partitionBy().stream()
        .map(column -> name.apply(column, valueOf(file, column)) + "/")
        .collect(joining());
  }
}
