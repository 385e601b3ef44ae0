package dev.lakehouse.silver.internal.spark;

import static com.google.common.base.Preconditions.checkArgument;

import dev.lakehouse.silver.internal.values.TextPattern;
import java.io.Serializable;
import java.util.regex.PatternSyntaxException;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.RLike;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;
import scala.Function1;

/**
 * {@code rlike} in a contract's SQL, by a {@link TextPattern}, so that it can no more hang than
 * {@code matches}.
 */
record BoundedRlike(TextPattern pattern)
    implements Function1<@Nullable String, @Nullable Object>, Serializable {

  /** The expression with each {@code rlike} of a constant pattern replaced. */
  static Expression within(Expression expression) {
    Expression inner = expression.mapChildren(BoundedRlike::within);
    if (!(inner instanceof RLike rlike
            && rlike.right() instanceof Literal regex
            && regex.value() != null)
        || !rlike.left().dataType().equals(DataTypes.StringType)
        || !regex.dataType().equals(DataTypes.StringType)) {
      return inner;
    }
    try {
      BoundedRlike function = new BoundedRlike(TextPattern.anywhere(regex.value().toString()));
      return SqlFunctions.call("rlike", function, rlike.left(), DataTypes.BooleanType);
    } catch (PatternSyntaxException leftForSparkToReport) {
      return inner;
    }
  }

  @Override
  public @Nullable Object apply(@Nullable String text) {
    if (text == null) {
      return null;
    }
    TextPattern.Result result = pattern.test(text);
    checkArgument(
        result != TextPattern.Result.UNDECIDED,
        "the value is too long for its pattern to be tried");
    return result == TextPattern.Result.MATCHES;
  }
}
