package dev.lakehouse.silver.internal.values;

import com.google.common.base.CharMatcher;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.external.HashedFunction;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;
import scala.Function1;

/** A parser as a Spark function. Only its name travels, so a parser need not be serializable. */
public record ParserCall(String name)
    implements Function1<@Nullable String, @Nullable Object>,
        UDF1<@Nullable String, @Nullable Object>,
        HashedFunction {

  @Override
  public @Nullable Object apply(@Nullable String text) {
    String trimmed = text == null ? "" : CharMatcher.whitespace().trimFrom(text);
    return trimmed.isEmpty() ? null : Parsers.named(name).parse(trimmed).orElse(null);
  }

  @Override
  public @Nullable Object call(@Nullable String text) {
    return apply(text);
  }

  @Override
  public Externals externals() {
    return Externals.ofParser(name, Parsers.hashOf(name));
  }

  public Column of(Column text) {
    UDF1<@Nullable String, @Nullable Object> function = this;
    return functions
        .udf(function, Parsers.typeOf(Parsers.named(name)))
        .withName(name)
        .apply(text.cast(DataTypes.StringType));
  }
}
