package dev.lakehouse.silver.internal.spark;

import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.SparkSupport;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.silver.internal.values.ParserCall;
import dev.lakehouse.silver.internal.values.Parsers;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.SparkSessionExtensions;
import org.apache.spark.sql.SparkSessionExtensionsProvider;
import org.apache.spark.sql.catalyst.FunctionIdentifier;
import org.apache.spark.sql.catalyst.encoders.ExpressionEncoder;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ExpressionInfo;
import org.apache.spark.sql.catalyst.expressions.ScalaUDF;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import scala.Function1;
import scala.Option;
import scala.Tuple3;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;
import scala.runtime.BoxedUnit;

/** Offers every parser as a SQL function. Spark finds this class when it creates a session. */
public final class SqlFunctions implements SparkSessionExtensionsProvider {
  @Override
  public BoxedUnit apply(SparkSessionExtensions extensions) {
    if (SparkSupport.problem().isPresent()) {
      // The session is not ours to fail. The first use of the library says what is wrong.
      return BoxedUnit.UNIT;
    }
    all()
        .forEach(
            (name, builder) ->
                extensions.injectFunction(
                    new Tuple3<>(
                        new FunctionIdentifier(name),
                        new ExpressionInfo(SqlFunctions.class.getName(), name),
                        builder)));
    return BoxedUnit.UNIT;
  }

  /** Throws for a parser that would hide one of Spark's functions. */
  public static Map<String, Function1<Seq<Expression>, Expression>> all() {
    Parsers.requireOtherThan(Parsers.all(), Sessions.builtInFunctions());
    return Maps.toMap(Parsers.all().keySet(), name -> arguments -> call(name, arguments));
  }

  /** Knows these functions and Spark's, and starts no Spark. */
  public static SqlAnalyzer analyzer() {
    return SqlAnalyzer.standalone(all());
  }

  public static void register(SparkSession spark) {
    all()
        .forEach(
            (name, builder) ->
                Sessions.classic(spark)
                    .sessionState()
                    .functionRegistry()
                    .createOrReplaceTempFunction(name, builder, "java_udf"));
  }

  /** Builds the expression for a call in SQL. */
  private static Expression call(String name, Seq<Expression> arguments) {
    if (arguments.size() != 1) {
      throw LakehouseException.invalid(
          name + " takes one argument, the text to read, but has " + arguments.size() + ".");
    }
    Expression text =
        new Cast(arguments.head(), DataTypes.StringType, Option.empty(), EvalMode.ANSI());
    return call(name, new ParserCall(name), text, Parsers.typeOf(Parsers.named(name)));
  }

  /** Returns the call of a Scala function that takes one text. */
  static Expression call(String name, Object function, Expression text, DataType result) {
    List<Option<ExpressionEncoder<?>>> noEncoders = List.of();
    return new ScalaUDF(
        function,
        result,
        CollectionConverters.asScala(List.of(text)).toSeq(),
        CollectionConverters.asScala(noEncoders).toSeq(),
        /* outputEncoder= */ Option.empty(),
        Option.apply(name),
        /* nullable= */ true,
        /* udfDeterministic= */ true);
  }
}
