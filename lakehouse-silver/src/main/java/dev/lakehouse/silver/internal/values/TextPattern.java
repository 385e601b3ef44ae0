package dev.lakehouse.silver.internal.values;

import com.google.common.base.CharMatcher;
import java.io.Serializable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/**
 * A contract's regular expression, which never takes long.
 *
 * <p>Java's engine backtracks, so {@code ([A-Za-z]+ ?){1,30}} takes years on a long name with a
 * full stop. It gets a number of steps. Past those RE2 decides, which takes linear time but has no
 * lookaround or back references. Steps and not seconds count, so that every machine gives the same
 * table.
 */
public final class TextPattern implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Each allowance grows by a thousandth for each character. */
  private static final long STEPS_BEFORE_RE2 = 10_000;

  private static final long STEPS_WITHOUT_RE2 = 20_000_000;

  /**
   * Syntax that both engines take, and read differently: classes within classes, some escapes, and
   * most flags.
   */
  private static final Pattern READ_DIFFERENTLY =
      Pattern.compile("&&|\\[\\^?]|\\[(?:\\\\.|[^]\\\\])*\\[|\\\\[bBvV0-9]|\\(\\?[a-zA-Z-]*[Um]");

  /** Line ends and blanks, on which {@code .}, {@code $} and {@code \s} differ. */
  private static final CharMatcher LINE_ENDS = CharMatcher.anyOf("\r\u000B\u0085\u2028\u2029");

  /** What trying a text came to. */
  public enum Result {
    MATCHES,
    DIFFERS,
    UNDECIDED
  }

  private final Pattern pattern;
  private final boolean isWhole;

  /** Made when it is first needed, which for most patterns is never. */
  private transient com.google.re2j.@Nullable Pattern linear;

  private transient boolean hasTriedLinear;

  /** For the whole text. Throws a {@link PatternSyntaxException} for what Java does not take. */
  public TextPattern(String regex) {
    this(regex, /* isWhole= */ true);
  }

  private TextPattern(String regex, boolean isWhole) {
    pattern = Pattern.compile(regex);
    this.isWhole = isWhole;
  }

  /** Returns a pattern that matches any part of the text. */
  public static TextPattern anywhere(String regex) {
    return new TextPattern(regex, /* isWhole= */ false);
  }

  public String text() {
    return pattern.pattern();
  }

  public Result test(String text) {
    Boolean matches = backtrack(text, STEPS_BEFORE_RE2);
    if (matches == null) {
      com.google.re2j.Pattern second = enginesAgreeOn(text) ? linear() : null;
      matches =
          second == null
              ? backtrack(text, STEPS_WITHOUT_RE2)
              : Boolean.valueOf(isWhole ? second.matches(text) : second.matcher(text).find());
    }
    return matches == null ? Result.UNDECIDED : matches ? Result.MATCHES : Result.DIFFERS;
  }

  private synchronized com.google.re2j.@Nullable Pattern linear() {
    if (!hasTriedLinear) {
      linear = READ_DIFFERENTLY.matcher(text()).find() ? null : compileLinear(text());
      hasTriedLinear = true;
    }
    return linear;
  }

  private boolean enginesAgreeOn(String text) {
    boolean ignoresCase = text().matches("(?s).*\\(\\?[a-z-]*i.*");
    return LINE_ENDS.matchesNoneOf(text)
        && !text.endsWith("\n")
        && (!ignoresCase || CharMatcher.ascii().matchesAllOf(text + text()));
  }

  private @Nullable Boolean backtrack(String text, long steps) {
    try {
      Matcher matcher = pattern.matcher(new Metered(text, steps + steps / 1000 * text.length()));
      return isWhole ? matcher.matches() : matcher.find();
    } catch (OutOfSteps | StackOverflowError tooLong) {
      return null;
    }
  }

  private static com.google.re2j.@Nullable Pattern compileLinear(String regex) {
    // RE2 writes out each repetition, so nested counts could fill the memory.
    double size =
        Pattern.compile("\\{(?:[0-9]+,)?([0-9]+),?}")
            .matcher(regex)
            .results()
            .mapToDouble(count -> Double.parseDouble(count.group(1)))
            .reduce(1, (left, right) -> left * Math.max(1, right));
    try {
      return size > 1e6 ? null : com.google.re2j.Pattern.compile(regex);
    } catch (com.google.re2j.PatternSyntaxException needsBacktracking) {
      return null;
    }
  }

  private static final class OutOfSteps extends RuntimeException {
    private static final long serialVersionUID = 1L;

    OutOfSteps() {
      super(null, null, /* enableSuppression= */ false, /* writableStackTrace= */ false);
    }
  }

  /** A text that can be looked at only so often. */
  private static final class Metered implements CharSequence {
    private final String text;
    private long stepsLeft;

    Metered(String text, long steps) {
      this.text = text;
      stepsLeft = steps;
    }

    @Override
    public char charAt(int index) {
      if (--stepsLeft < 0) {
        throw new OutOfSteps();
      }
      return text.charAt(index);
    }

    @Override
    public int length() {
      return text.length();
    }

    @Override
    public CharSequence subSequence(int start, int end) {
      return text.subSequence(start, end);
    }

    @Override
    public String toString() {
      return text;
    }
  }
}
