package dev.lakehouse.silver.internal.contract;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.text.Suggestions;
import java.util.List;
import java.util.OptionalInt;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.StructType;

/** Checks a column's {@code references} against the table that it names. */
public final class References {
  private References() {}

  /** {@code table} is as in {@code table "sales"}, and {@code location} is its place. */
  public static void check(
      String column,
      DataType own,
      ColumnRule.Reference reference,
      StructType parent,
      String table,
      ConfigLocation location) {
    ConfigLocation at = location.at("columns", column, "references");
    String subject = "\"references\" of column " + quote(column) + " of " + table;
    OptionalInt index = SqlTypes.indexOf(parent, reference.column());
    if (index.isEmpty()) {
      at.report(
          subject
              + " names "
              + quote(reference.column())
              + ", which is not a column of "
              + quote(reference.table())
              + ". "
              + Suggestions.among(reference.column(), List.of(parent.fieldNames())));
      return;
    }

    DataType other = parent.fields()[index.getAsInt()].dataType();
    boolean matches =
        (own.equals(other) && SqlTypes.isSimple(own)) || (isExact(own) && isExact(other));
    if (!matches && !own.equals(DataTypes.NullType) && !other.equals(DataTypes.NullType)) {
      at.report(
          subject
              + " would compare "
              + own.simpleString()
              + " with "
              + other.simpleString()
              + ". Give both columns the same type of text, numbers or dates.");
    }
  }

  private static boolean isExact(DataType type) {
    return type instanceof IntegralType || type instanceof DecimalType;
  }
}
