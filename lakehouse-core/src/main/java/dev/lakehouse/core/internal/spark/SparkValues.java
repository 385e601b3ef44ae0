package dev.lakehouse.core.internal.spark;

import java.util.Comparator;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalogUtils;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.InSet;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.RowOrdering;
import org.apache.spark.sql.catalyst.util.ArrayBasedMapData;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.GenericArrayData;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.catalyst.util.TypeUtils;
import org.apache.spark.sql.classic.ExpressionUtils;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;
import scala.Option;
import scala.jdk.javaapi.CollectionConverters;

/** Values in the form that Spark's rows hold them. */
public final class SparkValues {
  private SparkValues() {}

  /** A row that shows later changes to the array. */
  public static InternalRow row(@Nullable Object[] values) {
    return new GenericInternalRow(values);
  }

  /** Returns a row, one of whose fields is made only if it is asked for, and then each time. */
  public static InternalRow row(@Nullable Object[] values, int lazyField, Supplier<Object> value) {
    return new GenericInternalRow(values) {
      @Override
      public Object genericGet(int field) {
        return field == lazyField ? value.get() : super.genericGet(field);
      }
    };
  }

  public static ArrayData array(Object[] values) {
    return new GenericArrayData(values);
  }

  public static MapData map(Object[] keys, Object[] values) {
    return new ArrayBasedMapData(array(keys), array(values));
  }

  public static Column literal(Object value, DataType type) {
    return ExpressionUtils.column(new Literal(value, type));
  }

  /** As SQL's IN. Spark's planner would visit each value of that again and again. */
  public static Column isIn(Column column, Set<Object> values) {
    return ExpressionUtils.column(
        new InSet(
            ExpressionUtils.expression(column), CollectionConverters.asScala(values).toSet()));
  }

  /** As SQL's CAST does, in UTC. */
  public static Object cast(Object value, DataType from, DataType to) {
    return new Cast(new Literal(value, from), to, Option.apply("UTC"), EvalMode.ANSI())
        .eval(InternalRow.empty());
  }

  public static Object fromText(String text, DataType type) {
    return cast(UTF8String.fromString(text), DataTypes.StringType, type);
  }

  public static boolean isOrderable(DataType type) {
    return RowOrdering.isOrderable(type);
  }

  /** As Spark and Hive spell it in the name of a partition's folder. */
  public static String escapeForPath(String text) {
    return ExternalCatalogUtils.escapePathName(text);
  }

  /** The order in which SQL sorts the values of a type. */
  public static Comparator<Object> order(DataType type) {
    return TypeUtils.getInterpretedOrdering(type);
  }
}
