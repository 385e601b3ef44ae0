package dev.lakehouse.silver.parse;

import com.google.common.collect.ImmutableMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Durations in words.
 *
 * <pre>
 * duration = span [range-sign span]
 * span     = part {["and" | ","] part}, each in a smaller unit than the last
 * part     = amount [range-sign amount] unit ["and a half"]
 * </pre>
 *
 * Other words may surround it, but no other number: a text with two durations has none.
 */
final class ProseDuration {
  private static final double SECOND = 1;
  private static final double MINUTE = 60;
  private static final double HOUR = 3600;
  private static final ImmutableMap<String, Double> UNITS =
      units(
          Map.of(
              SECOND,
              "s sec secs second seconds sek sekunde sekunden seconde secondes secondi segundo segundos сек секунд 秒 초",
              MINUTE,
              "m mn min mins minute minutes minuti minuto minutos minuten minuter minutter minut minuty minuuttia dakika dk perc menit phút λεπτά мин минут минуты минута 分 分間 分钟 分鐘 분",
              HOUR,
              "h hr hrs hour hours std stunde stunden heure heures ora ore hora horas uur uren timme timmar tim godz godzina godziny godzin saat óra ч час часа часов 時間 小时 小時 시간",
              24 * HOUR,
              "d day days tag tage tagen jour jours giorno giorni día días dia dias dag dagen день дня дней 天 日",
              168 * HOUR,
              "w wk wks week weeks woche wochen semaine semaines semana semanas settimana settimane"));
  private static final Set<String> JOINERS = Tokens.words("and , & + plus et y e und en och и");

  /** Words that put time beside the numbers, or make them something other than a duration. */
  private static final Set<String> SPOILERS =
      Tokens.words(
          "overnight night month months year years ago minus negative per am pm few several couple");

  private final Tokens tokens;

  private ProseDuration(Tokens tokens) {
    this.tokens = tokens;
  }

  static boolean isUnit(Token token) {
    return UNITS.containsKey(token.text());
  }

  /** The seconds, or NaN if the text is no duration. */
  static double seconds(String text) {
    return new ProseDuration(new Tokens(text)).whole();
  }

  private double whole() {
    double found = Double.NaN;
    for (int i = 0; i < tokens.size(); ) {
      Amount duration = duration(i);
      if (duration == null) {
        boolean strayUnit = isUnit(tokens.at(i)) && tokens.at(i).text().length() > 3;
        if (strayUnit || tokens.at(i).isIn(SPOILERS) || Amount.read(tokens, i) != null) {
          return Double.NaN;
        }
        i++;
      } else {
        boolean negative =
            tokens.at(i - 1).is("-")
                && (i == 1 || (tokens.at(i - 1).spaced() && !tokens.at(i).spaced()));
        // A second duration may only restate the first, as in "90 minutes (1 1/2 hours)".
        if (negative
            || Double.isNaN(duration.value())
            || (!Double.isNaN(found) && (found != duration.value() || !tokens.at(i - 1).is("(")))) {
          return Double.NaN;
        }
        found = duration.value();
        i = duration.end();
      }
    }
    return found;
  }

  private @Nullable Amount duration(int index) {
    Amount low = span(index);
    if (low == null) {
      return null;
    }
    int next = low.pastRangeSign(tokens);
    Amount high = next == low.end() ? null : span(next);
    return high == null ? low : midpoint(low, high);
  }

  private @Nullable Amount span(int index) {
    Amount clock = clock(index);
    if (clock != null) {
      return clock;
    }
    Amount total = null;
    double lastUnit = Double.POSITIVE_INFINITY;
    for (int next = index; ; next = pastJoiners(total.end())) {
      Amount amount = amountOrRange(next);
      if (amount == null) {
        return total;
      }
      int unitAt = tokens.skipEach(amount.end(), "+", "-");
      Double unit = UNITS.get(tokens.at(unitAt).text());
      if (total != null
          && lastUnit == HOUR
          && next == total.end()
          && unit == null
          && canBeBareMinutes(amount)) {
        return new Amount(total.value() + MINUTE * amount.value(), amount.end());
      }
      if (unit == null || unit >= lastUnit) {
        return total;
      }
      total =
          new Amount(
              (total == null ? 0 : total.value()) + amount.value() * unit,
              tokens.skip(tokens.skip(unitAt + 1, "."), "(", "s", ")"));
      Amount withHalf = total.plusFraction(tokens, unit);
      total = isUnit(tokens.at(withHalf.end())) ? total : withHalf;
      lastUnit = unit;
    }
  }

  /** The 30 of "1h30". */
  private boolean canBeBareMinutes(Amount amount) {
    return amount.value() < 60
        && amount.value() == Math.rint(amount.value())
        && !tokens.at(amount.end()).isWord();
  }

  /** Hours and minutes, with or without seconds: 1:30, 01:30:00. "1:30 min" has no hours. */
  private @Nullable Amount clock(int index) {
    Token first = tokens.at(index);
    double total = first.value();
    int parts = 1;
    int end = index + 1;
    while (parts < 3 && tokens.at(end).is(":") && tokens.at(end + 1).isNumeric()) {
      Token part = tokens.at(end + 1);
      total =
          part.value() < 60 && part.text().length() >= 2 ? total * 60 + part.value() : Double.NaN;
      parts++;
      end += 2;
    }
    if (parts == 1 || !first.isNumeric()) {
      return null;
    }
    Double unit = UNITS.get(tokens.at(end).text());
    double lastPartUnit;
    if (parts == 3) {
      lastPartUnit = SECOND;
    } else if (unit == null || unit == HOUR) {
      lastPartUnit = MINUTE;
    } else {
      lastPartUnit = unit == MINUTE && first.value() > 0 ? SECOND : Double.NaN;
    }
    return new Amount(total * lastPartUnit, unit == null ? end : end + 1);
  }

  private @Nullable Amount amountOrRange(int index) {
    Amount low = amount(index);
    if (low == null) {
      return null;
    }
    int next = low.pastRangeSign(tokens, index);
    Amount high = next == low.end() ? null : amount(next);
    return high == null ? low : midpoint(low, high);
  }

  /** Reads an amount, also "an" and "half an" before a unit, and "three quarters of an". */
  private @Nullable Amount amount(int index) {
    Amount amount = Amount.read(tokens, index);
    int at = amount == null ? pastArticle(index) : tokens.skip(amount.end(), "-");
    double count = amount == null ? 1 : amount.value();
    Token word = tokens.at(at);
    if (word.isAnyOf("half", "quarter", "quarters")) {
      return new Amount(
          count * (word.is("half") ? 0.5 : 0.25), pastArticle(tokens.skip(at + 1, "of")));
    }
    if (amount == null) {
      return at > index && isUnit(word) && word.text().length() > 2 ? new Amount(1, at) : null;
    }
    int unitAt = pastArticle(tokens.skip(amount.end(), "of"));
    return amount.value() < 1 && isUnit(tokens.at(unitAt))
        ? new Amount(amount.value(), unitAt)
        : amount;
  }

  private int pastArticle(int index) {
    return tokens.skipEach(index, "a", "an");
  }

  private int pastJoiners(int index) {
    int next = tokens.at(index).isIn(JOINERS) ? index + 1 : index;
    return tokens.skip(next, "and");
  }

  private static Amount midpoint(Amount low, Amount high) {
    return new Amount(
        low.value() <= high.value() ? (low.value() + high.value()) / 2 : Double.NaN, high.end());
  }

  private static ImmutableMap<String, Double> units(Map<Double, String> spellings) {
    ImmutableMap.Builder<String, Double> units = ImmutableMap.builder();
    spellings.forEach(
        (seconds, words) -> Tokens.words(words).forEach(word -> units.put(word, seconds)));
    return units.buildOrThrow();
  }
}
