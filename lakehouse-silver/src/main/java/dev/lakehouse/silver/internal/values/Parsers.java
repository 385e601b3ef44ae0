package dev.lakehouse.silver.internal.values;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Suppliers;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.external.CodeHash;
import dev.lakehouse.core.internal.notation.Money;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.silver.parse.Durations;
import dev.lakehouse.silver.parse.Parser;
import dev.lakehouse.silver.parse.Yield;
import dev.lakehouse.silver.parse.Yields;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** The built-in parsers, and those that {@link ServiceLoader} finds, by name. */
public final class Parsers {
  private static final ImmutableMap<Class<?>, DataType> TYPES =
      ImmutableMap.of(
          String.class,
          DataTypes.StringType,
          Boolean.class,
          DataTypes.BooleanType,
          Integer.class,
          DataTypes.IntegerType,
          Long.class,
          DataTypes.LongType,
          Double.class,
          DataTypes.DoubleType,
          BigDecimal.class,
          DataTypes.createDecimalType(38, 8),
          LocalDate.class,
          DataTypes.DateType,
          Instant.class,
          DataTypes.TimestampType);

  private record BuiltIn<T>(String name, Class<T> type, Function<String, Optional<T>> function)
      implements Parser<T> {
    @Override
    public Optional<T> parse(String text) {
      return function.apply(text);
    }
  }

  private static final List<Parser<?>> BUILT_IN =
      List.of(
          new BuiltIn<>(
              "duration_minutes",
              Double.class,
              text -> Durations.minutes(text).stream().boxed().findFirst()),
          new BuiltIn<>("yield_count", Double.class, text -> Yields.parse(text).map(Yield::count)),
          new BuiltIn<>(
              "yield_unit", String.class, text -> Yields.parse(text).flatMap(Yield::unit)),
          new BuiltIn<>("epoch_seconds", Instant.class, Epochs::ofSeconds),
          new BuiltIn<>("epoch_millis", Instant.class, Epochs::ofMillis),
          new BuiltIn<>(Epochs.SERIAL_PARSER, Instant.class, Epochs::ofSerial),
          new BuiltIn<>(Amounts.MONEY.key(), BigDecimal.class, Amounts.MONEY::parse),
          new BuiltIn<>("currency", String.class, text -> Money.of(text).map(Money::currency)),
          new BuiltIn<>(
              Amounts.PERCENT.key(),
              Double.class,
              text -> Amounts.PERCENT.parse(text).map(BigDecimal::doubleValue)),
          new BuiltIn<>(
              Amounts.FLAGGED_NUMBER.key(),
              Double.class,
              text -> Amounts.FLAGGED_NUMBER.parse(text).map(BigDecimal::doubleValue)),
          new BuiltIn<>(Amounts.DEBIT_CREDIT.key(), BigDecimal.class, Amounts.DEBIT_CREDIT::parse),
          new BuiltIn<>("dotnet_date", Instant.class, Epochs::ofDotNet),
          new BuiltIn<>("mongo_date", Instant.class, Epochs::ofMongo),
          new BuiltIn<>("named_month", LocalDate.class, MonthNames::parse),
          new BuiltIn<>("number_flag", String.class, Amounts::flagOf),
          new BuiltIn<>(
              "excel_text",
              String.class,
              text -> Optional.of(CutDigits.unprotected(text)).filter(inner -> !inner.isEmpty())));

  private static final Supplier<ImmutableMap<String, Parser<?>>> ALL =
      Suppliers.memoize(() -> index(ServiceLoader.load(Parser.class)));

  private Parsers() {}

  public static ImmutableMap<String, Parser<?>> all() {
    return ALL.get();
  }

  /** Throws an {@link IllegalArgumentException} with a suggestion if there is none. */
  public static Parser<?> named(String name) {
    Parser<?> parser = all().get(name);
    if (parser == null) {
      throw new IllegalArgumentException(
          "there is no parser " + quote(name) + ". " + Suggestions.among(name, all().keySet()));
    }
    return parser;
  }

  public static boolean isBuiltIn(String name) {
    return all().get(name) instanceof BuiltIn<?>;
  }

  /** Changes with the code of a user's parser, and when the name comes to mean another or none. */
  public static String hashOf(String name) {
    Parser<?> parser = all().get(name);
    if (parser == null) {
      return "";
    }
    return isBuiltIn(name) ? "built in" : CodeHash.of(parser.getClass());
  }

  public static DataType typeOf(Parser<?> parser) {
    return requireNonNull(TYPES.get(parser.type()));
  }

  static ImmutableMap<String, Parser<?>> index(Iterable<?> provided) {
    Map<String, Parser<?>> byName = new LinkedHashMap<>();
    try {
      for (Object found : Iterables.concat(BUILT_IN, provided)) {
        Parser<?> parser = (Parser<?>) found;
        String subject = "The parser " + parser.getClass().getName();
        if (!TYPES.containsKey(parser.type())) {
          throw LakehouseException.invalid(
              subject
                  + " gives "
                  + parser.type().getName()
                  + ". Make it give one of: "
                  + TYPES.keySet().stream().map(Class::getSimpleName).collect(joining(", "))
                  + ".");
        }
        if (!parser.name().matches("[a-z][a-z0-9_]*")
            || byName.putIfAbsent(parser.name(), parser) != null) {
          throw misnamed(parser);
        }
      }
    } catch (ServiceConfigurationError e) {
      throw LakehouseException.failed(
          "Cannot load a parser: "
              + e.getMessage()
              + ". Check its entry in META-INF/services, and give it a public constructor without arguments.",
          e);
    }

    return ImmutableMap.copyOf(byName);
  }

  /** Throws if a parser has one of these names. */
  public static void requireOtherThan(Map<String, Parser<?>> parsers, Set<String> taken) {
    for (Parser<?> parser : parsers.values()) {
      if (taken.contains(parser.name())) {
        throw misnamed(parser);
      }
    }
  }

  private static LakehouseException misnamed(Parser<?> parser) {
    return LakehouseException.invalid(
        "The parser "
            + parser.getClass().getName()
            + " cannot be named "
            + quote(parser.name())
            + ". Use lower-case letters, digits and underscores, and a name that no other parser or Spark function has.");
  }
}
