package dev.lakehouse.core.internal.sql.spark;

import static dev.lakehouse.core.internal.sql.spark.SqlQuery.seq;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.external.HashedFunction;
import dev.lakehouse.core.internal.external.JavaCode;
import java.io.Serializable;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.CreateStruct$;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ScalaUDF;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;
import scala.Function1;
import scala.Option;
import scala.collection.immutable.Seq;

/** A function that a pipeline declares, and whose code is one of Spark's UDF0 to UDF22. */
public record JavaFunction(String name, JavaCode code, List<DataType> parameters, DataType returns)
    implements DeclaredFunction, Function1<Row, @Nullable Object>, HashedFunction, Serializable {

  /** The method of each interface, by the number of its parameters. */
  private static final List<Method> CALLS =
      IntStream.rangeClosed(0, 22)
          .mapToObj(count -> typeFor(count).orElseThrow().getMethods()[0])
          .toList();

  /** The interface of the functions with so many parameters, if Spark has one. */
  public static Optional<Class<?>> typeFor(int parameters) {
    try {
      return Optional.of(Class.forName(UDF1.class.getPackageName() + ".UDF" + parameters));
    } catch (ClassNotFoundException tooMany) {
      return Optional.empty();
    }
  }

  @Override
  public String hash() {
    return Externals.FUNCTION
        + code.hash()
        + Lists.transform(parameters, DataType::catalogString)
        + returns.catalogString();
  }

  @Override
  public Externals externals() {
    return Externals.ofParser(name, hash()).and(code.externals(name));
  }

  /** Its arguments travel as one struct, however many they are. */
  @Override
  public Expression call(Seq<Expression> arguments) {
    DeclaredFunction.requireArguments(name, parameters.size(), arguments);
    List<Expression> typed =
        IntStream.range(0, parameters.size())
            .<Expression>mapToObj(
                i ->
                    new Cast(
                        arguments.apply(i), parameters.get(i), Option.empty(), EvalMode.ANSI()))
            .toList();
    return new ScalaUDF(
        this,
        returns,
        seq(List.of(CreateStruct$.MODULE$.apply(seq(typed)))),
        /* inputEncoders= */ seq(List.of()),
        /* outputEncoder= */ Option.empty(),
        Option.apply(name),
        /* nullable= */ true,
        /* udfDeterministic= */ true);
  }

  @Override
  public @Nullable Object apply(Row arguments) {

    try {
      return CALLS
          .get(parameters.size())
          .invoke(
              code.instance(),
              IntStream.range(0, arguments.size())
                  .mapToObj(i -> modern(arguments.get(i)))
                  .toArray());
    } catch (ReflectiveOperationException e) {
      Throwable cause = requireNonNullElse(e.getCause(), e);
      Throwables.throwIfUnchecked(cause);
      throw new IllegalStateException(cause.getMessage(), cause);
    }
  }

  /** Outside a query, as in a contract, Spark gives the types of {@code java.sql}. */
  private static @Nullable Object modern(@Nullable Object value) {
    if (value instanceof java.sql.Date day) {
      return day.toLocalDate();
    }
    return value instanceof java.sql.Timestamp time ? time.toInstant() : value;
  }
}
