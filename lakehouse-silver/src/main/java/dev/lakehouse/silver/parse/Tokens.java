package dev.lakehouse.silver.parse;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableSet;
import com.google.common.primitives.Doubles;
import dev.lakehouse.silver.parse.Token.Kind;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A text as tokens. Past either end there is {@link Token#END}, so a grammar can look around
 * freely.
 */
final class Tokens {
  private static final Pattern ENTITY =
      Pattern.compile("&(?:#([0-9]{1,5})|frac([1-7])([2-8])|([a-z]{2,6}));");
  private static final Map<String, String> NAMED_ENTITIES =
      Map.of("ndash", "-", "mdash", "-", "quot", "\"", "rdquo", "\"", "amp", "&", "times", "x");
  private static final Pattern SMALL_NUMBER = Pattern.compile("[¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]{1,3}+(?=[/⁄])");
  private static final Pattern THOUSANDS = Pattern.compile("[1-9][0-9]{0,2}(,[0-9]{3})++");
  private static final int LONGEST_NUMBER = 15;

  private final String text;
  private final List<Token> tokens = new ArrayList<>();

  Tokens(String written) {
    text = plain(written);
    boolean spaced = true;
    for (int at = 0; at < text.length(); ) {
      if (Character.isWhitespace(text.charAt(at))) {
        spaced = true;
        at++;
      } else {
        Token token = read(at, spaced);
        tokens.add(token);
        at += token.text().length();
        spaced = false;
      }
    }
  }

  static Set<String> words(String list) {
    return ImmutableSet.copyOf(Splitter.on(' ').omitEmptyStrings().split(list.replace('\n', ' ')));
  }

  Token at(int index) {
    return index >= 0 && index < tokens.size() ? tokens.get(index) : Token.END;
  }

  int size() {
    return tokens.size();
  }

  /**
   * The index past these tokens if they all stand at {@code index}, and otherwise {@code index}.
   */
  int skip(int index, String... texts) {
    for (int i = 0; i < texts.length; i++) {
      if (!at(index + i).is(texts[i])) {
        return index;
      }
    }
    return index + texts.length;
  }

  /** The index past those of these tokens that stand there, in this order. Any may be missing. */
  int skipEach(int index, String... texts) {
    int next = index;
    for (String optional : texts) {
      if (at(next).is(optional)) {
        next++;
      }
    }
    return next;
  }

  private Token read(int start, boolean spaced) {
    char first = text.charAt(start);
    if (isDigit(start)
        || (first == '.' && isDigit(start + 1) && (spaced || text.charAt(start - 1) == '('))) {
      return number(start, spaced);
    }
    int end = start + 1;
    if (!Character.isLetter(first)) {
      return new Token(Kind.SIGN, text.substring(start, end), Double.NaN, spaced);
    }
    while (isLetter(end) || (isLetter(end + 1) && text.charAt(end) == '\'')) {
      end++;
    }
    return new Token(Kind.WORD, text.substring(start, end), Double.NaN, spaced);
  }

  /** A number that cannot be trusted, such as 1.2.3 or 11/2, has the value NaN. */
  private Token number(int start, boolean spaced) {
    int end = start + 1;
    while (isDigit(end) || (isDigit(end + 1) && ".,/".indexOf(text.charAt(end)) >= 0)) {
      end++;
    }
    String digits = text.substring(start, end);
    int slash = digits.indexOf('/');
    if (slash < 0) {
      return new Token(Kind.NUMBER, digits, decimal(digits), spaced);
    }
    double fraction = decimal(digits.substring(0, slash)) / decimal(digits.substring(slash + 1));
    return new Token(Kind.FRACTION, digits, fraction < 1 ? fraction : Double.NaN, spaced);
  }

  private static double decimal(String digits) {
    if (digits.length() > LONGEST_NUMBER) {
      return Double.NaN;
    }
    String plain =
        THOUSANDS.matcher(digits).matches() ? digits.replace(",", "") : digits.replace(',', '.');
    return requireNonNullElse(Doubles.tryParse(plain), Double.NaN);
  }

  private boolean isLetter(int index) {
    return index < text.length() && Character.isLetter(text.charAt(index));
  }

  private boolean isDigit(int index) {
    return index < text.length() && text.charAt(index) >= '0' && text.charAt(index) <= '9';
  }

  /** Lower case, with one spelling for each dash, quote and digit, and "1½" as "1 1/2". */
  private static String plain(String written) {
    String decoded =
        ENTITY.matcher(written).replaceAll(entity -> Matcher.quoteReplacement(decode(entity)));
    String spacedFractions = SMALL_NUMBER.matcher(decoded).replaceAll(" $0");
    StringBuilder plain = new StringBuilder();
    // Character by character: normalizing a long run of combining marks takes quadratic time.
    for (int i = 0; i < spacedFractions.length(); i++) {
      plain.append(usualSpelling(spacedFractions.charAt(i)));
    }
    for (int i = 0; i < plain.length(); i++) {
      plain.setCharAt(i, Character.toLowerCase(plain.charAt(i)));
    }
    return plain.toString();
  }

  private static String usualSpelling(char c) {
    return switch (c) {
      case '‐', '‑', '‒', '–', '—', '―', '−' -> "-";
      case '“', '”', '″' -> "\"";
      case '‘', '’', '′' -> "'";
      case '〜' -> "~";
      case '×' -> "x";
      default ->
          c < 0x80
              ? Character.toString(c)
              : Normalizer.normalize(Character.toString(c), Normalizer.Form.NFKC).replace('⁄', '/');
    };
  }

  private static String decode(MatchResult entity) {
    if (entity.group(1) != null) {
      return Character.toString(Integer.parseInt(entity.group(1)));
    }
    return entity.group(2) != null
        ? " " + entity.group(2) + "/" + entity.group(3)
        : NAMED_ENTITIES.getOrDefault(entity.group(4), " ");
  }
}
