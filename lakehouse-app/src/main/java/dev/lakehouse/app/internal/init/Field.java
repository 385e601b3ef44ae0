package dev.lakehouse.app.internal.init;

import dev.lakehouse.bronze.internal.scan.DeclaredType;
import dev.lakehouse.silver.internal.values.Amounts;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * What a draft reads from one header or path, and the columns that it makes of that.
 *
 * @param type what a schema says; without one, the values in {@code guess} must tell
 * @param isString whether it is JSON, and has only strings
 */
record Field(String name, Optional<DeclaredType> type, boolean isString, ColumnGuess guess) {
  Field(String name, String type) {
    this(name, Optional.of(DeclaredType.of(type)), false, new ColumnGuess());
  }

  /** Returns a field of this type that has seen no value. */
  Field named(String other) {
    return new Field(other, type, isString, new ColumnGuess());
  }

  /** {@code flags} are those that stand among plain numbers in its table. */
  List<DraftColumn> columns(String from, boolean isKey, Set<String> flags, SafeNames names) {
    if (type.isPresent()) {
      return DraftColumn.declared(name, from, type.get(), isKey, guess.isCategory(), names);
    }
    Typing typing = typing(flags);
    Optional<String> remark = doubt(flags).or(() -> new ColumnAdvice(guess).remark(name, typing));
    // In text, only a database's spellings of null are surely no value.
    List<String> nulls =
        guess.markers().stream()
            .filter(marker -> !typing.isText() || marker.matches("\\\\N|NULL"))
            .toList();
    DraftColumn column =
        new DraftColumn(
            names.take(name),
            from,
            nulls.isEmpty() ? typing : typing.with("null_values", nulls),
            remark,
            guess.isCategory());
    if (!typing.isText() && guess.amounts().hasSeveralCurrencies()) {
      String beside = names.take(column.name() + "_currency");
      return List.of(
          column,
          new DraftColumn(
              beside, from, Typing.CURRENCY, Optional.of("do not add up across them"), false));
    }
    return !typing.isText() && guess.hasNanos() ? column.withAllDecimals(names) : List.of(column);
  }

  /** Returns why it stays text, if that is for the user to settle. */
  Optional<String> doubt(Set<String> flags) {
    return type.isEmpty() && typing(flags).isText()
        ? new ColumnAdvice(guess).doubt(name)
        : Optional.empty();
  }

  private Typing typing(Set<String> flags) {
    Typing typing = guess.typing(name, flags);
    // JSON has numbers and truth values of its own, but no times, and no amounts with a unit.
    boolean hasNoUnit =
        typing.keys().isEmpty() || typing.keys().containsValue(Amounts.FLAGGED_NUMBER.key());
    return isString && hasNoUnit && !typing.type().matches("date|timestamp") ? Typing.TEXT : typing;
  }
}
