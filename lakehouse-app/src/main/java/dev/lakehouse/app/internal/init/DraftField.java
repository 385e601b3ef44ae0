package dev.lakehouse.app.internal.init;

import dev.lakehouse.bronze.internal.format.DeclaredType;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What a draft reads from one header or path, and the columns that it makes of that.
 *
 * @param type what a schema says; without one, the values in {@code guess} must tell
 * @param isString whether it is JSON, and has only strings
 */
record DraftField(String name, Optional<DeclaredType> type, boolean isString, ColumnGuess guess) {
  private static final Typing CURRENCY =
      Typing.TEXT.with("parse", "currency").noting(Optional.of("do not add up across them"));

  DraftField(String name, DeclaredType type) {
    this(name, Optional.of(type), false, new ColumnGuess());
  }

  /** Returns the columns that keep every value of a table with a schema. */
  static List<DraftColumn> declared(Map<String, DeclaredType> types, List<String> key) {
    SafeNames names = new SafeNames();
    List<DraftColumn> columns = new ArrayList<>();
    types.forEach(
        (from, type) -> {
          DraftField field = new DraftField(SafeNames.of(from, "column"), type);
          columns.addAll(field.columns(from, key.contains(from), Set.of(), names));
        });
    return columns;
  }

  /** Returns a field of this type that has seen no value. */
  DraftField named(String other) {
    return new DraftField(other, type, isString, new ColumnGuess());
  }

  /** {@code flags} are those that stand among plain numbers in its table. */
  List<DraftColumn> columns(String from, boolean isKey, Set<String> flags, SafeNames names) {
    // A key cannot be binary, and its Base64 tells rows apart as well.
    Typing typing =
        type.map(held -> isKey && held.name().equals("binary") ? DeclaredType.TEXT : held)
            .map(held -> Typing.of(held, from))
            .orElseGet(() -> guess.typing(name, isString, flags));
    DraftColumn column = new DraftColumn(names.take(name), from, typing, guess.isCategory());
    if (type.map(DeclaredType::hasNanos).orElse(!typing.isText() && guess.hasNanos)) {
      Typing text =
          Typing.TEXT.noting(Optional.of("all nine decimals, of which a timestamp holds six"));
      return List.of(column.with("exact", false), column.beside("_text", text, names));
    }
    return !typing.isText() && guess.amounts.currencies.size() > 1
        ? List.of(column, column.beside("_currency", CURRENCY, names))
        : List.of(column);
  }
}
