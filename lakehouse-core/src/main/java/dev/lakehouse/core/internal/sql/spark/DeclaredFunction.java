package dev.lakehouse.core.internal.sql.spark;

import dev.lakehouse.core.text.Words;
import org.apache.spark.sql.catalyst.expressions.Expression;
import scala.collection.immutable.Seq;

/** One of a pipeline's {@code functions}. */
public sealed interface DeclaredFunction permits JavaFunction, SqlFunction {
  /**
   * Changes with what it computes. It starts with {@link
   * dev.lakehouse.core.internal.external.Externals#FUNCTION}.
   */
  String hash();

  /** The expression for a call in SQL, whose arguments Spark has resolved. */
  Expression call(Seq<Expression> arguments);

  /** Throws unless a call has an argument for each parameter. */
  static void requireArguments(String name, int parameters, Seq<Expression> arguments) {
    if (arguments.size() != parameters) {
      throw SqlParser.problemHere(
          name
              + " takes "
              + Words.count(parameters, "argument")
              + ", but has "
              + arguments.size()
              + ".");
    }
  }
}
