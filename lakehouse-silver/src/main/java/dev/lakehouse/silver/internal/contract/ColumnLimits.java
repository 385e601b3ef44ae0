package dev.lakehouse.silver.internal.contract;

import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.silver.internal.values.TextPattern;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** The checks of a contract's column, for a column of a gold table. */
public record ColumnLimits(StructField field, ColumnRule.Limits limits) {
  /**
   * Reports the limits that make no sense for the column, in the words that a contract would get.
   */
  public void lint(String subject, ConfigLocation location) {
    ColumnRule column =
        new ColumnRule(
            field.name(),
            field.dataType(),
            Optional.empty(),
            Optional.empty(),
            Optional.empty(),
            limits,
            Optional.empty(),
            Optional.empty(),
            Optional.empty(),
            Optional.empty(),
            Optional.empty(),
            true);
    new ColumnLint(column, subject, location).checkLimits();
  }

  /**
   * For each of its keys but {@code references}, the condition that is true for a row which fails
   * it. Null passes all but {@code required}.
   */
  public Map<String, Column> failing() {
    Column value = SqlTypes.column(field.name());
    Column isNoNumber =
        SqlTypes.holdsFloats(field.dataType())
            ? value.isNaN().or(functions.abs(value).equalTo(Double.POSITIVE_INFINITY))
            : functions.lit(false);
    Map<String, Column> failing = new LinkedHashMap<>();
    if (limits.required()) {
      failing.put("required", value.isNull());
    }
    limits.min().ifPresent(text -> failing.put("min", value.lt(literal(text)).or(isNoNumber)));
    limits.max().ifPresent(text -> failing.put("max", value.gt(literal(text)).or(isNoNumber)));
    if (!limits.oneOf().isEmpty()) {
      failing.put(
          "one_of",
          functions.not(value.isin(limits.oneOf().stream().map(this::literal).toArray())));
    }
    limits
        .matches()
        .ifPresent(
            regex ->
                failing.put(
                    "matches",
                    functions
                        .udf(new Differs(new TextPattern(regex)), DataTypes.BooleanType)
                        .apply(value.cast(DataTypes.StringType))));
    return failing;
  }

  private Column literal(String text) {
    return SparkValues.literal(
        ValueReaders.of(field.dataType()).tryRead(text, Notation.UNSEEN).orElseThrow(),
        field.dataType());
  }

  private record Differs(TextPattern pattern) implements UDF1<@Nullable String, Boolean> {
    @Override
    public Boolean call(@Nullable String text) {
      return text != null && pattern.test(text) != TextPattern.Result.MATCHES;
    }
  }
}
