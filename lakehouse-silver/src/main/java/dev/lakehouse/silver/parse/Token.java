package dev.lakehouse.silver.parse;

import java.util.List;
import java.util.Set;

/**
 * A number, a word in lower case, or one sign.
 *
 * @param value a number's value
 * @param spaced whether white space comes before it
 */
record Token(Kind kind, String text, double value, boolean spaced) {
  static final Token END = new Token(Kind.END, "", Double.NaN, true);

  enum Kind {
    /** Digits, with or without decimals. */
    NUMBER,
    /** Digits around a slash. */
    FRACTION,
    WORD,
    SIGN,
    END
  }

  boolean is(String other) {
    return text.equals(other);
  }

  boolean isAnyOf(String... texts) {
    return List.of(texts).contains(text);
  }

  boolean isIn(Set<String> texts) {
    return texts.contains(text);
  }

  boolean isWord() {
    return kind == Kind.WORD;
  }

  boolean isNumeric() {
    return kind == Kind.NUMBER || kind == Kind.FRACTION;
  }
}
