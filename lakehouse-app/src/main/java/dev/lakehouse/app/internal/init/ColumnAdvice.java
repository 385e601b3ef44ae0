package dev.lakehouse.app.internal.init;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multiset;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.notation.NumericDate;
import dev.lakehouse.core.internal.text.Words;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * What a draft says about a column, in a comment or a warning. Each piece of advice can be typed in
 * as it stands.
 */
final class ColumnAdvice {
  private final ColumnGuess column;
  private final Multiset<TextKind> kinds;
  private final AmountGuess amounts;
  private final TimeGuess times;

  ColumnAdvice(ColumnGuess column) {
    this.column = column;
    kinds = column.kinds();
    amounts = column.amounts();
    times = column.times();
  }

  /** Why a column that is left as text nearly has a type, if that is for the user to settle. */
  Optional<String> doubt(String name) {
    if (kinds.contains(TextKind.TEXT)) {
      return Optional.empty();
    }
    if (kinds.contains(TextKind.UNSETTLED_NUMBER) || amounts.doubt().isPresent()) {
      String example =
          amounts.doubt().map(Words::quote).orElseGet(() -> example(TextKind.UNSETTLED_NUMBER));
      return Optional.of(
          example
              + " can be read in two ways: for numbers, "
              + column.numbers().advice()
              + " and decimal: \".\" or \",\"");
    }
    if (kinds.contains(TextKind.UNSETTLED_DATE)
        && column.hasOnly(TextKind.UNSETTLED_DATE, TextKind.DATE, TextKind.TIMESTAMP)) {
      String date = column.example(TextKind.UNSETTLED_DATE);
      return Optional.of(
          Words.quote(date)
              + " could be "
              + NumericDate.at(date).orElseThrow().readings(date)
              + ": set type: "
              + (date.contains(":") ? "timestamp" : "date")
              + " and format");
    }
    if (column.hasOnly(TextKind.FORMATTED_TIME)
        && times.hasOneForm()
        && times.typings(name).size() > 1) {
      return Optional.of(
          example(TextKind.FORMATTED_TIME)
              + " can be read in two ways: "
              + times.typings(name).stream().map(Typing::advice).collect(joining(", or ")));
    }
    return kinds.contains(TextKind.CUT_CODE)
        ? Optional.of("a spreadsheet may have cut the digits of " + example(TextKind.CUT_CODE))
        : Optional.empty();
  }

  /** Anything else that a reader of the draft should know. */
  Optional<String> remark(String name, Typing typing) {
    if (kinds.isEmpty()) {
      return Optional.of("no value shows its type");
    }
    if (typing.isText()) {
      return typing.keys().isEmpty() ? adviceOnText(name) : Optional.empty();
    }
    if (column.markers().stream().anyMatch(marker -> marker.matches("(?i)[-+]?inf.*"))) {
      return Optional.of("infinite values are read as null");
    }
    return Optional.of(
            "without the flags "
                + String.join(" ", amounts.flags())
                + ", which parse: number_flag reads")
        .filter(any -> kinds.contains(TextKind.FLAGGED_NUMBER));
  }

  private Optional<String> adviceOnText(String name) {
    if (column.lostDigits().isPresent() && !kinds.contains(TextKind.TEXT)) {
      return column
          .lostDigits()
          .map(text -> "a number would not keep " + shown(text) + " as it is");
    }
    Typing formatted = times.typings(name).stream().findFirst().orElse(Typing.TEXT);
    TextKind amount = column.commonestAmount().map(TextKind::of).orElse(TextKind.LONG);
    TextKind[] readable =
        amount == TextKind.PERCENT || amount == TextKind.DEBIT_CREDIT
            ? new TextKind[] {amount}
            : new TextKind[] {
              amount, TextKind.LONG, TextKind.DOUBLE, TextKind.CODE, TextKind.UNSETTLED_NUMBER
            };
    return mostly("numbers", column.numbers(), readable)
        .or(() -> mostly("dates", column.dates(), TextKind.DATE, TextKind.TIMESTAMP))
        .or(() -> mostly("dates", formatted, TextKind.FORMATTED_TIME));
  }

  private Optional<String> mostly(String noun, Typing typing, TextKind... usual) {
    Set<TextKind> fitting = EnumSet.copyOf(List.of(usual));
    if (2 * fitting.stream().mapToLong(kinds::count).sum() <= kinds.size()) {
      return Optional.empty();
    }
    Set<TextKind> others = Sets.difference(kinds.elementSet(), fitting);
    if (others.isEmpty()) {
      return Optional.of(
          "kept as written; for "
              + noun
              + ", "
              + (typing.keys().containsKey("parse")
                          || (!times.hasOneForm() && typing.keys().containsKey("format"))
                      ? typing.with("on_error", "keep")
                      : typing)
                  .advice());
    }
    Typing lenient =
        others.equals(Set.of(TextKind.TEXT))
                && column.oddValues().size() <= ColumnGuess.MOST_ODD
                && column.oddValues().stream().allMatch(text -> text.length() < 30)
            ? typing.with(
                "null_values",
                ImmutableList.copyOf(Iterables.concat(column.markers(), column.oddValues())))
            : typing.with("on_error", "keep");
    return Optional.of(
        "mostly "
            + noun
            + ", but also "
            + example(others.iterator().next())
            + ": to read those as null, "
            + lenient.advice());
  }

  private String example(TextKind kind) {
    return shown(column.example(kind));
  }

  private static String shown(String value) {
    return Words.quote(Words.clip(value, 30));
  }
}
