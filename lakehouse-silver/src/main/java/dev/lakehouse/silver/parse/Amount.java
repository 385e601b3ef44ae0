package dev.lakehouse.silver.parse;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One number as it is written: "2", "1 1/2", "forty-eight", "two and a half".
 *
 * @param value NaN if the digits cannot be trusted
 * @param end the index of the token after it
 */
record Amount(double value, int end) {
  private static final List<String> SMALL =
      List.copyOf(
          Tokens.words(
              "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"));
  private static final List<String> TENS =
      List.copyOf(Tokens.words("twenty thirty forty fifty sixty seventy eighty ninety"));
  private static final Set<String> AND = Tokens.words("and & et y e und");
  private static final Set<String> HALF =
      Tokens.words("half demi demie media medio mezza mezzo meia");
  private static final Set<String> RANGE = Tokens.words("- ~ to or à a bis ou o oder tot till até");

  /** The amount that starts at {@code index}, or null. */
  static @Nullable Amount read(Tokens tokens, int index) {
    Token first = tokens.at(index);
    if (first.kind() == Token.Kind.FRACTION) {
      return new Amount(first.value(), index + 1);
    }
    Amount whole =
        first.isNumeric() ? new Amount(first.value(), index + 1) : inWords(tokens, index);
    if (whole == null) {
      return null;
    }
    // "4-1/2" is one number, but "eight 1/2-pint jars" is two.
    int next =
        tokens.at(whole.end).is("-") && !tokens.at(whole.end).spaced() ? whole.end + 1 : whole.end;
    if (first.isNumeric()
        && whole.value == Math.rint(whole.value)
        && tokens.at(next).kind() == Token.Kind.FRACTION) {
      return new Amount(whole.value + tokens.at(next).value(), next + 1);
    }
    return whole.plusFraction(tokens, 1);
  }

  /** Adds a following "and a half" or "and 1/4" of {@code unit}. */
  Amount plusFraction(Tokens tokens, double unit) {
    int and = tokens.skip(end, "-");
    if (!tokens.at(and).isIn(AND)) {
      return this;
    }
    int part = tokens.skipEach(and + 1, "-", "a", "one", "-");
    double fraction = fractionOf(tokens.at(part));
    return fraction == 0 ? this : new Amount(value + fraction * unit, part + 1);
  }

  /** The index past the "to", "or" or dash that follows, or {@link #end} if none does. */
  int pastRangeSign(Tokens tokens) {
    int past =
        Math.max(
            tokens.skip(end, "up", "to"),
            Math.max(tokens.skip(end, "-", "to", "-"), tokens.skip(end, "-", "-")));
    return past == end && tokens.at(end).isIn(RANGE) ? end + 1 : past;
  }

  /**
   * As {@link #pastRangeSign(Tokens)}, or past the "and" if "between" stands before {@code start}.
   */
  int pastRangeSign(Tokens tokens, int start) {
    return tokens.at(start - 1).is("between") ? tokens.skip(end, "and") : pastRangeSign(tokens);
  }

  /** 0 for a token that is no fraction. */
  private static double fractionOf(Token token) {
    if (token.isIn(HALF)) {
      return 0.5;
    }
    if (token.is("quarter")) {
      return 0.25;
    }
    return token.kind() == Token.Kind.FRACTION ? token.value() : 0;
  }

  private static @Nullable Amount inWords(Tokens tokens, int index) {
    Amount low = belowThousand(tokens, index);
    return low == null || !tokens.at(low.end).is("thousand")
        ? low
        : low.times(1000, belowThousand(tokens, tokens.skip(low.end + 1, "and")));
  }

  private static @Nullable Amount belowThousand(Tokens tokens, int index) {
    Amount low =
        tokens.skip(index, "a", "hundred") > index
            ? new Amount(1, index + 1)
            : belowHundred(tokens, index);
    return low == null || !tokens.at(low.end).is("hundred")
        ? low
        : low.times(100, belowHundred(tokens, tokens.skip(low.end + 1, "and")));
  }

  /** Applies the "hundred" or "thousand" that follows, and adds the {@code rest} after that. */
  private Amount times(int factor, @Nullable Amount rest) {
    return rest == null
        ? new Amount(value * factor, end + 1)
        : new Amount(value * factor + rest.value, rest.end);
  }

  private static @Nullable Amount belowHundred(Tokens tokens, int index) {
    int small = SMALL.indexOf(tokens.at(index).text());
    if (small >= 0) {
      int part = tokens.skip(index + 1, "-");
      boolean half = small == 1 && part > index + 1 && tokens.at(part).is("half");
      return half ? new Amount(0.5, part + 1) : new Amount(small, index + 1);
    }
    int tens = TENS.indexOf(tokens.at(index).text());
    if (tens < 0) {
      return null;
    }
    int next = tokens.skip(index + 1, "-");
    int ones = SMALL.indexOf(tokens.at(next).text());
    // In "twenty four-inch cookies" the four is a size.
    boolean joins = ones >= 1 && ones <= 9 && (next > index + 1 || !tokens.at(next + 1).is("-"));
    return joins
        ? new Amount(20 + 10 * tens + ones, next + 1)
        : new Amount(20 + 10 * tens, index + 1);
  }
}
