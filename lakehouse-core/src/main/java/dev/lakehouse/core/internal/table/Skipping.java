package dev.lakehouse.core.internal.table;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lakehouse.core.internal.rows.Condition;
import dev.lakehouse.core.internal.rows.ValueKind;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.jspecify.annotations.Nullable;

/**
 * Tells from a file's partition values and statistics whether it can hold a wanted row. In doubt it
 * can.
 */
final class Skipping {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);

  private final DataFile file;
  private @Nullable JsonNode statistics;

  Skipping(DataFile file) {
    this.file = file;
  }

  boolean mayHold(Condition condition) {
    String column = condition.column();
    if (file.partition().containsKey(column)) {
      String text = file.partition().get(column);
      return text == null
          ? condition.nulls()
          : condition.kind().parse(text).map(condition::accepts).orElse(true);
    }
    JsonNode nulls = statistics().path("nullCount").path(column);
    if (condition.nulls() && (!nulls.isNumber() || nulls.asLong() > 0)) {
      return true;
    }
    if (nulls.isNumber() && nulls.asLong() == file.rows()) {
      return false;
    }
    Object most = bound("maxValues", condition);
    // Delta's statistics cut times to milliseconds.
    return condition.overlaps(
        bound("minValues", condition), most instanceof Instant time ? time.plusMillis(1) : most);
  }

  /** {@link #mayHold} for one of Spark's filters. One that it does not understand skips nothing. */
  static Predicate<Skipping> of(Expression filter, Map<String, ValueKind> kinds) {
    if (filter instanceof And and) {
      return of(and.left(), kinds).and(of(and.right(), kinds));
    }
    if (filter instanceof Or or) {
      return of(or.left(), kinds).or(of(or.right(), kinds));
    }
    List<Expression> operands = asJava(filter.children());
    if (operands.isEmpty()
        || !(operands.get(0) instanceof Attribute attribute)
        || kinds.getOrDefault(attribute.name(), ValueKind.OTHER) == ValueKind.OTHER) {
      return any -> true;
    }
    String column = attribute.name();
    ValueKind kind = requireNonNull(kinds.get(column));
    // What is not a constant becomes an open bound.
    List<@Nullable Object> values =
        operands.stream().skip(1).map(operand -> constant(operand, kind)).toList();
    Stream<Condition> conditions =
        switch (filter.nodeName()) {
          case "IsNull" -> Stream.of(Condition.isNull(column, kind));
          case "EqualTo", "In" ->
              values.stream().map(value -> Condition.between(column, kind, value, value));
          case "LessThan", "LessThanOrEqual" ->
              Stream.of(Condition.between(column, kind, null, values.get(0)));
          case "GreaterThan", "GreaterThanOrEqual" ->
              Stream.of(Condition.between(column, kind, values.get(0), null));
          default -> Stream.of(Condition.any(column, kind));
        };
    List<Condition> alternatives = conditions.toList();
    return file -> alternatives.stream().anyMatch(file::mayHold);
  }

  private static @Nullable Object constant(Expression operand, ValueKind kind) {
    return operand instanceof Literal literal
        ? Optional.ofNullable(PartitionValues.toText(literal.value(), literal.dataType()))
            .filter(Skipping::wasUtf8)
            .flatMap(kind::parse)
            .orElse(null)
        : null;
  }

  private @Nullable Object bound(String side, Condition condition) {
    JsonNode value = statistics().path(side).path(condition.column());
    return value.isValueNode() && !value.isNull() && wasUtf8(value.asText())
        ? condition.kind().parse(value.asText()).orElse(null)
        : null;
  }

  /** Bytes that are not UTF-8 lose their order when they are decoded. */
  static boolean wasUtf8(String text) {
    return text.indexOf('\uFFFD') < 0;
  }

  private JsonNode statistics() {
    if (statistics == null) {
      try {
        statistics = JSON.readTree(requireNonNullElse(file.statistics(), "{}"));
      } catch (IOException unreadable) {
        statistics = JSON.createObjectNode();
      }
    }
    return statistics;
  }
}
