package dev.lakehouse.silver.parse;

import static dev.lakehouse.silver.parse.YieldWords.CONTAINERS;
import static dev.lakehouse.silver.parse.YieldWords.DOZEN;
import static dev.lakehouse.silver.parse.YieldWords.FOR;
import static dev.lakehouse.silver.parse.YieldWords.HEDGES;
import static dev.lakehouse.silver.parse.YieldWords.LENGTHS;
import static dev.lakehouse.silver.parse.YieldWords.MAKES;
import static dev.lakehouse.silver.parse.YieldWords.MEASURES;
import static dev.lakehouse.silver.parse.YieldWords.MEASURE_ADJECTIVES;
import static dev.lakehouse.silver.parse.YieldWords.OTHER_UNITS;
import static dev.lakehouse.silver.parse.YieldWords.PANS;
import static dev.lakehouse.silver.parse.YieldWords.SERVES;
import static dev.lakehouse.silver.parse.YieldWords.STOPS;
import static dev.lakehouse.silver.parse.YieldWords.meansServings;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds the counts in a text about a recipe's yield.
 *
 * <pre>
 * mention  = [lead] quantity {size | word}
 * quantity = count [range-sign count]
 * count    = amount ["dozen"]
 * size     = quantity {"x" amount} unit
 * </pre>
 *
 * Every rule looks at a bounded number of tokens, which keeps the time linear.
 */
final class YieldGrammar {
  private static final int REACH = 12;
  private static final Pattern ADJECTIVE = Pattern.compile(".*y|.*ous|large|small");
  private static final double LARGEST_COUNT = 100_000;

  /** What comes before a quantity. */
  private enum Lead {
    SERVES,
    FOR,
    MAKES,
    START,
    SERVING_SIZE,
    OTHER
  }

  /** The words after a quantity: the last of them, and the token that ended them. */
  private record Item(Optional<String> name, boolean servings, Token next) {}

  private final Tokens tokens;

  YieldGrammar(Tokens tokens) {
    this.tokens = tokens;
  }

  List<Yield> mentions() {
    List<Yield> mentions = new ArrayList<>();
    for (int i = 0; i < tokens.size(); ) {
      Amount quantity = quantity(i);
      if (quantity == null) {
        i++;
        continue;
      }
      int sizeEnd = pastSize(quantity);
      if (sizeEnd > quantity.end()) {
        quantity = countBeforeSize(i, quantity, sizeEnd);
      }
      if (quantity != null) {
        mention(i, quantity).ifPresent(mentions::add);
      }
      i = sizeEnd;
    }
    return mentions;
  }

  private Optional<Yield> mention(int start, Amount quantity) {
    Lead lead = lead(start);
    Item item = item(quantity.end());
    double count = quantity.value();
    boolean negative =
        tokens.at(start - 1).is("-") && !tokens.at(start).spaced() && tokens.at(start - 1).spaced();
    boolean perSomething =
        item.next().is("per")
            || (item.next().is("each") && item.name().isPresent() && !item.servings());
    if (negative || perSomething || lead == Lead.SERVING_SIZE || !(count <= LARGEST_COUNT)) {
      return Optional.empty();
    }
    if (item.servings()
        || lead == Lead.SERVES
        || (lead == Lead.FOR && item.name().isEmpty() && !item.next().is("of"))) {
      // "Serves 4/6" is no fraction of a serving, and may be a range.
      return count > 0 && count < 1
          ? Optional.empty()
          : Optional.of(new Yield(count, Optional.of(Yield.SERVINGS)));
    }
    boolean isPanSize = count > 3 && item.name().filter(PANS::contains).isPresent();
    boolean standsAlone =
        lead == Lead.MAKES || (lead == Lead.START && !item.next().is("of") && !item.next().is(":"));
    boolean isYield =
        item.name().isPresent() ? lead != Lead.FOR || !tokens.at(start - 1).is("per") : standsAlone;
    return isYield && !isPanSize ? Optional.of(new Yield(count, item.name())) : Optional.empty();
  }

  private @Nullable Amount quantity(int index) {
    Amount low = count(index);
    if (low == null) {
      return null;
    }
    int next = low.pastRangeSign(tokens, index);
    // Spanish "4 a 6" is a range, but in "4, a dozen if small" the word is an article.
    boolean article = tokens.at(low.end()).is("a") && !tokens.at(next).isNumeric();
    Amount high = next == low.end() || article ? null : count(tokens.skip(next, "about"));
    if (high == null) {
      return low;
    }
    // In "2 to 3 dozen" both ends are dozens; in "18 to 2 dozen" only one is.
    boolean sharesDozen =
        tokens.at(high.end() - 1).isIn(DOZEN)
            && !tokens.at(low.end() - 1).isIn(DOZEN)
            && low.value() * 12 < high.value();
    double from = sharesDozen ? low.value() * 12 : low.value();
    if (from > high.value()) {
      return pastSize(high) > high.end() || item(high.end()).name().isPresent()
          ? low
          : new Amount(Double.NaN, high.end());
    }
    return new Amount((from + high.value()) / 2, high.end());
  }

  private @Nullable Amount count(int index) {
    Amount amount = Amount.read(tokens, index);
    if (amount == null) {
      amount = dozensInWords(index);
    }
    if (amount == null) {
      return null;
    }
    int at = tokens.skip(tokens.skip(amount.end(), "-"), "or", "so");
    int bakers = tokens.skipEach(at, "baker's", "bakers");
    if (!tokens.at(bakers).isIn(DOZEN)) {
      return amount;
    }
    double dozen = bakers > at ? 13 : 12;
    return new Amount(amount.value() * dozen, bakers + 1).plusFraction(tokens, dozen);
  }

  /** The 1 of "a dozen" and the half of "half a dozen". "A few dozen" has no number. */
  private @Nullable Amount dozensInWords(int index) {
    int half = tokens.skipEach(index, "a", "half");
    boolean isHalf = tokens.at(half - 1).is("half") && half > index;
    int at = isHalf ? tokens.skipEach(half, "-", "a", "-") : half;
    Token word = tokens.at(tokens.skipEach(at, "baker's", "bakers"));
    boolean vague = at == index && tokens.at(index - 1).isWord() && lead(index) == Lead.OTHER;
    return word.is("dozen") && !vague ? new Amount(isHalf ? 0.5 : 1, at) : null;
  }

  /** The index past the unit if the quantity is a size or a measure, and otherwise its own end. */
  private int pastSize(Amount quantity) {
    int at = quantity.end();
    if (tokens.at(at - 1).isIn(DOZEN)) {
      return at;
    }
    int dimensions = pastDimensions(at);
    int unit = tokens.skipEach(dimensions, "+", "-", "ish");
    for (int i = 0; i < 2 && tokens.at(unit).isIn(MEASURE_ADJECTIVES); i++) {
      unit = tokens.skip(unit + 1, "-");
    }
    Token word = tokens.at(unit);
    if (word.is("in") && word.spaced() && tokens.at(unit + 1).isAnyOf("total", "a", "the")) {
      return dimensions;
    }
    if (word.isIn(LENGTHS)
        || word.isIn(MEASURES)
        || word.isIn(OTHER_UNITS)
        || (ProseDuration.isUnit(word) && !word.is("s"))) {
      int end = tokens.skipEach(unit + 1, "'", "oz");
      return tokens.at(end).is(".") && word.text().length() <= 3 && !word.is("cup") ? end + 1 : end;
    }
    return isTiedToWord(at) ? at + 2 : dimensions;
  }

  /** The index past the "x 13" of "9 x 13", or the "by 5 by 3" of "9 by 5 by 3". */
  private int pastDimensions(int from) {
    int end = from;
    for (int i = 0; i < 3; i++) {
      int sign = tokens.skip(tokens.at(end).isIn(LENGTHS) ? end + 1 : end, "-");
      Amount other =
          tokens.at(sign).isAnyOf("x", "by", "*")
              ? Amount.read(tokens, tokens.skip(sign + 1, "-"))
              : null;
      if (other == null) {
        break;
      }
      end = other.end();
    }
    return end;
  }

  /** A number tied to a word describes the item: "2-layer", "3-cookie servings". */
  private boolean isTiedToWord(int numberEnd) {
    Token hyphen = tokens.at(numberEnd);
    Token word = tokens.at(numberEnd + 1);
    return hyphen.is("-")
        && !hyphen.spaced()
        && word.isWord()
        && !word.spaced()
        && !word.is("ish")
        && !meansServings(word);
  }

  /**
   * The count in what reads as one size: "12 1/2-cup servings", "2 x 250ml jars", "1-9 inch pie".
   */
  private @Nullable Amount countBeforeSize(int start, Amount size, int sizeEnd) {
    Token first = tokens.at(start);
    Token second = tokens.at(start + 1);
    Token unit = tokens.at(tokens.at(sizeEnd - 1).is(".") ? sizeEnd - 2 : sizeEnd - 1);
    Item item = item(sizeEnd);
    boolean plural = item.name().filter(name -> name.endsWith("s")).isPresent();
    boolean describesItem =
        item.name().isPresent() && !(unit.text().length() > 3 && unit.text().endsWith("s"));
    if (tokens.at(sizeEnd).isIn(CONTAINERS)
        && unit.isAnyOf("pint", "quart")
        && !second.is("-")
        && size.value() == Math.rint(size.value())) {
      return new Amount(size.value(), sizeEnd);
    }
    if (first.kind() != Token.Kind.NUMBER || first.value() != Math.rint(first.value())) {
      return null;
    }
    double other = tokens.at(start + 2).value();
    boolean counts;
    if (second.kind() == Token.Kind.FRACTION) {
      // "12 1/2-cup servings" are twelve, but "2 1/2-inch cookies" have only a size.
      counts =
          describesItem
              && (item.servings()
                  || (plural && first.value() >= 6 && !(unit.isIn(LENGTHS) && first.value() < 12)));
    } else if (second.is("x")) {
      // "2 x 9 inch pies" are two, but "9 x 13 inch cake" has only a size.
      counts =
          unit.isIn(MEASURES)
              || (unit.isIn(LENGTHS)
                  && first.value() <= 3
                  && other >= 7
                  && item.name().isPresent());
    } else {
      // "1-9 inch pie" is one, but "8-9 inch pie" has a range of sizes.
      counts =
          second.is("-")
              && (lead(start) == Lead.SERVES
                  ? other > 0
                  : describesItem && other > 3 * first.value());
    }
    return counts ? new Amount(first.value(), sizeEnd) : null;
  }

  private Lead lead(int start) {
    for (int at = start - 1; at >= start - REACH; at--) {
      Token token = tokens.at(at);
      if (token.is("size")) {
        return Lead.SERVING_SIZE;
      }
      if (token.isIn(SERVES) || (token.isIn(YieldWords.SERVINGS) && tokens.at(at + 1).is(":"))) {
        if (tokens.at(at - 1).is("per")) {
          return Lead.SERVING_SIZE;
        }
        return belongsToEarlierNumber(at) ? Lead.OTHER : Lead.SERVES;
      }
      if (token.isIn(MAKES)) {
        return Lead.MAKES;
      }
      if (token.isIn(FOR)) {
        return Lead.FOR;
      }
      if (at < 0 || token.is("[") || endsOpeningLabel(at)) {
        return Lead.START;
      }
      if (!token.isIn(HEDGES) && !token.is(")") && !token.is("s") && !(token.is("'") && at <= 1)) {
        break;
      }
    }
    return Lead.OTHER;
  }

  /** In "4 servings. 12 cookies" the word belongs to the number before it. */
  private boolean belongsToEarlierNumber(int wordAt) {
    Token next = tokens.at(wordAt + 1);
    if (tokens.at(wordAt).is("serves") || next.is(":")) {
      return false;
    }
    return next.is(".")
        || (next.is("(") && !tokens.at(wordAt + 2).is("s"))
        || tokens.at(wordAt - 1).isNumeric();
  }

  /** The colon of "Cookies: 24". A label that says more about the number is left to the caller. */
  private boolean endsOpeningLabel(int at) {
    Token label = tokens.at(at - 1);
    boolean saysMore =
        meansServings(label)
            || label.isIn(SERVES)
            || label.isAnyOf("size", "time")
            || label.isIn(OTHER_UNITS)
            || label.isIn(MEASURES);
    return tokens.at(at).is(":") && at <= 2 && label.isWord() && !saysMore;
  }

  private Item item(int from) {
    Optional<String> name = Optional.empty();
    int at =
        tokens.skip(
            tokens.skip(tokens.skip(tokens.skip(from, "+"), "or", "so"), "or", "more"), "x");
    int openBrackets = 0;
    while (at < from + 2 * REACH) {
      Token token = tokens.at(at);
      Amount size = quantity(at);
      if (size != null
          && pastSize(size) > size.end()
          && (name.isEmpty() || openBrackets > 0 || !name.get().endsWith("s"))) {
        at = pastSize(size);
      } else if (namesServings(at, from)) {
        return new Item(Optional.of(token.text()), true, Token.END);
      } else if ((token.is("(") && name.isEmpty()) || (token.is(")") && openBrackets > 0)) {
        openBrackets += token.is("(") ? 1 : -1;
        at++;
      } else if (size == null && token.isWord() && (openBrackets > 0 || !token.isIn(STOPS))) {
        name = openBrackets > 0 || token.is("ish") ? name : Optional.of(token.text());
        at++;
      } else if (size == null && continuesItem(at, name, openBrackets)) {
        at++;
      } else {
        break;
      }
    }
    return new Item(name, false, openBrackets > 0 ? Token.END : tokens.at(at));
  }

  /** In "1 pie serves 8" and "1 pie servings: 8" the word belongs to the number after it. */
  private boolean namesServings(int at, int itemStart) {
    if (tokens.at(at).is("serves")) {
      return at == itemStart && !tokens.at(at + 1).isNumeric();
    }
    return meansServings(tokens.at(at)) && !tokens.at(at + 1).is(":");
  }

  /** Hyphens in words, and commas between adjectives: "tiny, bite-sized cookies". */
  private boolean continuesItem(int at, Optional<String> name, int openBrackets) {
    Token token = tokens.at(at);
    boolean afterAdjective = name.filter(ADJECTIVE.asMatchPredicate()).isPresent();
    return (openBrackets > 0 && token.kind() == Token.Kind.SIGN)
        || (token.is("-") && (!token.spaced() || name.isEmpty()))
        || (token.is(",") && afterAdjective);
  }
}
