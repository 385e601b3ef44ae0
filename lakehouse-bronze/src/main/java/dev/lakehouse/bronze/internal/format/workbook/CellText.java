package dev.lakehouse.bronze.internal.format.workbook;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.PrimitiveIterator;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A workbook's cells as text. A number's format decides only whether it is a time, or a code with
 * leading zeros.
 */
final class CellText {
  /** The parts of a format whose letters say nothing about dates: quoted text, escapes, colours. */
  private static final Pattern LITERALS =
      Pattern.compile(
          "\"[^\"]*+\"|[\\\\_*].|\\[(?![hms]+])[^]]*+]|general", Pattern.CASE_INSENSITIVE);

  private static final Pattern CODE = Pattern.compile("0[0-]*0");
  private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");
  private static final String RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";
  private static final int DIGITS_KEPT = 15;
  private static final double MILLIS_PER_DAY = 86_400_000;

  /** 31 December 9999, the last day that spreadsheets show. */
  private static final int LAST_DAY = 2_958_465;

  /** Spreadsheets count a 29 February 1900, which there was not. */
  private static final int FIRST_OF_MARCH_1900 = 61;

  // The built-in formats, by their numbers in ECMA-376.
  private static final IntPredicate DATE_IDS =
      between(14, 17).or(between(27, 31)).or(between(34, 36)).or(between(50, 58));
  private static final IntPredicate TIME_IDS =
      between(18, 21).or(between(32, 33)).or(id -> id == 45 || id == 47);
  private static final int TIMESTAMP_ID = 22;
  private static final int ELAPSED_ID = 46;

  private final boolean from1904;
  private final List<Format> formats;
  private final Map<Format, Meaning> meanings = new HashMap<>();

  /** A number format: a built-in one by its {@code id}, or one with its own {@code code}. */
  record Format(int id, String code) {
    static final Format GENERAL = new Format(0, "");
  }

  private enum Meaning {
    NUMBER,
    DATE,
    TIMESTAMP,
    TIME,
    ELAPSED
  }

  /** {@code formats} are by the number of a cell's style. */
  CellText(boolean from1904, List<Format> formats) {
    this.formats = formats;
    this.from1904 = from1904;
  }

  String ofNumber(int style, String stored) {
    return numberOrTime(stored, formatOf(style).code(), meaningOf(style));
  }

  String ofIsoTime(int style, String stored) {
    return meaningOf(style) == Meaning.DATE
        ? stored.replaceFirst("T00:00:00(\\.0+)?Z?$", "")
        : stored;
  }

  /** For a time in the form {@code PT14H30M00S}. */
  String ofDuration(String stored) {
    try {
      return numberOrTime(
          Double.toString(Duration.parse(stored).toMillis() / MILLIS_PER_DAY), "", Meaning.TIME);
    } catch (DateTimeParseException | ArithmeticException noDuration) {
      return stored;
    }
  }

  /** Raised text. The mark of a footnote must not become one more digit of the number before it. */
  static String raised(CharSequence before, String text) {
    if (before.isEmpty() || !Character.isDigit(before.charAt(before.length() - 1))) {
      return text;
    }
    StringBuilder mark = new StringBuilder();
    text.chars()
        .forEach(c -> mark.append(c >= '0' && c <= '9' ? RAISED.charAt(c - '0') : (char) c));
    return mark.toString();
  }

  private Format formatOf(int style) {
    return style >= 0 && style < formats.size() ? formats.get(style) : Format.GENERAL;
  }

  private Meaning meaningOf(int style) {
    return meanings.computeIfAbsent(formatOf(style), format -> meaning(format.id(), format.code()));
  }

  private String numberOrTime(String stored, String format, Meaning meaning) {
    try {
      BigDecimal number = new BigDecimal(stored.strip());
      double days = number.doubleValue();
      return meaning == Meaning.NUMBER || days < 0 || days > LAST_DAY
          ? number(number, format)
          : time(days, meaning);
    } catch (NumberFormatException noNumber) {
      return unescaped(stored);
    }
  }

  /** With the characters that an .xlsx file writes as {@code _x000D_}. */
  static String unescaped(String text) {
    return text.contains("_x")
        ? ESCAPE
            .matcher(text)
            .replaceAll(
                code ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(code.group(1), 16))))
        : text;
  }

  /** The built-in formats are known by their numbers, and others by their letters. */
  private static Meaning meaning(int id, String format) {
    if (DATE_IDS.test(id)) {
      return Meaning.DATE;
    }
    if (TIME_IDS.test(id)) {
      return Meaning.TIME;
    }
    String letters = LITERALS.matcher(format).replaceAll("").toLowerCase(Locale.ROOT);
    if (id == ELAPSED_ID || letters.contains("[")) {
      return Meaning.ELAPSED;
    }
    boolean time = CharMatcher.anyOf("hs").matchesAnyOf(letters);
    if (id == TIMESTAMP_ID || (time && CharMatcher.anyOf("yd").matchesAnyOf(letters))) {
      return Meaning.TIMESTAMP;
    }
    if (time) {
      return Meaning.TIME;
    }
    return CharMatcher.anyOf("ydm").matchesAnyOf(letters) ? Meaning.DATE : Meaning.NUMBER;
  }

  private static IntPredicate between(int first, int last) {
    return id -> id >= first && id <= last;
  }

  private static String number(BigDecimal stored, String format) {
    if (!Double.isFinite(stored.doubleValue()) || Math.abs(stored.scale()) > 400) {
      return stored.toString();
    }
    // Spreadsheets write 1.1 as 1.1000000000000001. Other programs write long integers exactly.
    BigDecimal value =
        (stored.scale() > 0 ? BigDecimal.valueOf(stored.doubleValue()) : stored)
            .stripTrailingZeros();
    if (value.precision() - value.scale() > DIGITS_KEPT
        && (value.precision() <= DIGITS_KEPT || stored.scale() != 0)) {
      // As a spreadsheet saves a long code whose last digits it has lost, so that the contract can
      // tell.
      return String.format(Locale.ROOT, "%." + (value.precision() - 1) + "E", value);
    }
    return withLeadingZeros(value, format);
  }

  /** The number in a format such as {@code 00000} or {@code 000-000}, and plainly in any other. */
  private static String withLeadingZeros(BigDecimal value, String format) {
    String digits = value.toPlainString();
    String outline = CharMatcher.anyOf("\\\"").removeFrom(format);
    int places = CharMatcher.is('0').countIn(outline);
    if (value.scale() > 0
        || value.signum() < 0
        || digits.length() > places
        || !CODE.matcher(outline).matches()) {
      return digits;
    }
    PrimitiveIterator.OfInt padded =
        ("0".repeat(places - digits.length()) + digits).chars().iterator();
    return outline
        .chars()
        .mapToObj(c -> Character.toString(c == '0' ? padded.nextInt() : c))
        .collect(joining());
  }

  private String time(double days, Meaning meaning) {
    Duration elapsed = Duration.ofMillis(Math.round(days * MILLIS_PER_DAY));
    if (meaning == Meaning.ELAPSED || (meaning == Meaning.TIME && days >= 1 && days < 366)) {
      return String.format(
              Locale.ROOT,
              "%d:%02d:%02d",
              elapsed.toHours(),
              elapsed.toMinutesPart(),
              elapsed.toSecondsPart())
          + BigDecimal.valueOf(elapsed.toMillisPart(), 3)
              .stripTrailingZeros()
              .toPlainString()
              .substring(1);
    }
    LocalDate dayZero =
        from1904
            ? LocalDate.of(1904, 1, 1)
            : LocalDate.of(1899, 12, days < FIRST_OF_MARCH_1900 ? 31 : 30);
    LocalDateTime time = dayZero.atStartOfDay().plus(elapsed);
    if (meaning == Meaning.TIME && days < 1) {
      return DateTimeFormatter.ISO_LOCAL_TIME.format(time);
    }
    return meaning == Meaning.DATE && time.toLocalTime().equals(LocalTime.MIDNIGHT)
        ? time.toLocalDate().toString()
        : DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time);
  }
}
