package dev.lakehouse.core.internal.external;

import com.google.common.collect.Comparators;
import dev.lakehouse.core.text.Words;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a table's rows depend on besides its input and its definition. This is a stored form.
 *
 * @param parsers the hash of each parser and declared function that it calls, by name
 * @param classes the hash of each class that it calls through {@code reflect}, by name
 * @param opaque the functions whose code cannot be seen, such as those of a session
 * @param asOf the time of the run that last built the table whole; null until one has
 */
public record Externals(
    Clock clock,
    Map<String, String> parsers,
    Map<String, String> classes,
    List<String> opaque,
    @Nullable String asOf) {
  public static final Externals NONE = reading(Clock.NONE);

  /** The value of {@code refresh: never}. */
  public static final Duration NEVER = ChronoUnit.FOREVER.getDuration();

  /** Starts the hash of a function that the pipeline declares. */
  public static final String FUNCTION = "function ";

  /** How much of the clock is read, from least to most. */
  public enum Clock {
    NONE,
    DATE,
    TIME
  }

  public static Externals reading(Clock clock) {
    return new Externals(clock, Map.of(), Map.of(), List.of(), null);
  }

  public static Externals ofParser(String name, String hash) {
    return new Externals(Clock.NONE, Map.of(name, hash), Map.of(), List.of(), null);
  }

  public static Externals ofClass(String name) {
    return new Externals(
        Clock.NONE, Map.of(), Map.of(name, CodeHash.ofClassNamed(name)), List.of(), null);
  }

  public static Externals ofOpaque(String function) {
    return new Externals(Clock.NONE, Map.of(), Map.of(), List.of(function), null);
  }

  public Externals and(Externals other) {
    return new Externals(
        Comparators.max(clock, other.clock),
        union(parsers, other.parsers),
        union(classes, other.classes),
        Stream.concat(opaque.stream(), other.opaque.stream()).distinct().sorted().toList(),
        asOf);
  }

  public Externals at(Instant time) {
    return new Externals(clock, parsers, classes, opaque, time.toString());
  }

  /**
   * Returns why the table must be built at {@code now} although its input is the same, if it must.
   *
   * @param refresh the least time between two such builds, if the table gives one
   */
  public Optional<String> dueAt(Instant now, Optional<Duration> refresh) {
    if (asOf == null) {
      return Optional.empty();
    }
    Instant then = Instant.parse(asOf);
    if (refresh
        .filter(least -> Duration.between(then, now).abs().compareTo(least) < 0)
        .isPresent()) {
      return Optional.empty();
    }
    if (!opaque.isEmpty()) {
      return Optional.of("it calls " + Words.some(opaque) + ", whose code cannot be seen");
    }
    LocalDate day = LocalDate.ofInstant(then, ZoneOffset.UTC);
    return switch (clock) {
      case NONE -> Optional.empty();
      case DATE ->
          Optional.of("it reads the date, and was built on " + day)
              .filter(any -> !day.equals(LocalDate.ofInstant(now, ZoneOffset.UTC)));
      case TIME -> Optional.of("it reads the time");
    };
  }

  /** Returns which code has changed since these hashes were taken, if any has. */
  public Optional<String> changedCode(UnaryOperator<String> hashOfParser) {
    return changed("parser", parsers, hashOfParser)
        .or(() -> changed("class", classes, CodeHash::ofClassNamed));
  }

  private static Optional<String> changed(
      String kind, Map<String, String> hashes, UnaryOperator<String> hashNow) {
    return hashes.entrySet().stream()
        .filter(code -> !code.getValue().equals(hashNow.apply(code.getKey())))
        .map(
            code ->
                "the code of "
                    + (code.getValue().startsWith(FUNCTION) ? FUNCTION : kind + " ")
                    + Words.quote(code.getKey())
                    + " has changed")
        .findFirst();
  }

  private static Map<String, String> union(Map<String, String> some, Map<String, String> others) {
    Map<String, String> all = new TreeMap<>(some);
    all.putAll(others);
    return all;
  }
}
