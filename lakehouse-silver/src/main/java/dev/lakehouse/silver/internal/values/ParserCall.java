package dev.lakehouse.silver.internal.values;

import com.google.common.base.CharMatcher;
import dev.lakehouse.core.LakehouseException;
import java.io.Serializable;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.catalyst.encoders.ExpressionEncoder;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ScalaUDF;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;
import scala.Function1;
import scala.Option;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;

/** A parser as a Spark function. Only its name travels, so a parser need not be serializable. */
public record ParserCall(String name)
    implements Function1<@Nullable String, @Nullable Object>, Serializable {

  @Override
  public @Nullable Object apply(@Nullable String text) {
    String trimmed = text == null ? "" : CharMatcher.whitespace().trimFrom(text);
    return trimmed.isEmpty() ? null : Parsers.named(name).parse(trimmed).orElse(null);
  }

  public Column of(Column text) {
    UDF1<@Nullable String, @Nullable Object> function = this::apply;
    return functions
        .udf(function, Parsers.typeOf(Parsers.named(name)))
        .withName(name)
        .apply(text.cast(DataTypes.StringType));
  }

  /** Builds the expression for a call in SQL. */
  public Expression of(Seq<Expression> arguments) {
    if (arguments.size() != 1) {
      throw LakehouseException.invalid(
          name + " takes one argument, the text to read, but has " + arguments.size() + ".");
    }
    Expression text =
        new Cast(arguments.head(), DataTypes.StringType, Option.empty(), EvalMode.ANSI());
    List<Option<ExpressionEncoder<?>>> noEncoders = List.of();
    return new ScalaUDF(
        this,
        Parsers.typeOf(Parsers.named(name)),
        CollectionConverters.asScala(List.of(text)).toSeq(),
        CollectionConverters.asScala(noEncoders).toSeq(),
        /* outputEncoder= */ Option.empty(),
        Option.apply(name),
        /* nullable= */ true,
        /* udfDeterministic= */ true);
  }
}
