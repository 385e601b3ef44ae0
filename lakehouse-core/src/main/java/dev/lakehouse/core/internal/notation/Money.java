package dev.lakehouse.core.internal.notation;

import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import java.util.Currency;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An amount with its currency sign or code taken off.
 *
 * @param number with its sign, still to be read by its column's decimal mark
 * @param currency an ISO code or, where a sign such as $ has several meanings, the sign; null if
 *     there is none
 * @param groupsByComma whether the currency shows a lone comma, as in $1,234, to separate thousands
 */
public record Money(
    String number, Numeral numeral, @Nullable String currency, boolean groupsByComma) {
  private static final ImmutableMap<String, String> CODES =
      ImmutableMap.copyOf(
          Splitter.on(' ')
              .withKeyValueSeparator('=')
              .split(
                  "€=EUR £=GBP ₹=INR ₩=KRW ₽=RUB ₺=TRY ₪=ILS ₫=VND ₴=UAH ₦=NGN ฿=THB ₱=PHP 円=JPY 元=CNY"
                      + " R$=BRL US$=USD C$=CAD CA$=CAD A$=AUD AU$=AUD NZ$=NZD HK$=HKD S$=SGD MX$=MXN NT$=TWD"
                      + " CN¥=CNY JP¥=JPY zł=PLN Kč=CZK Ft=HUF lei=RON Fr.=CHF Rp=IDR RM=MYR TL=TRY руб.=RUB"
                      + " $=$ ¥=¥ ￥=¥ kr=kr kr.=kr Rs=Rs Rs.=Rs R=ZAR"));
  private static final String UNIT = "(?:\\p{L}{0,3}\\p{Sc}|\\p{L}{1,3}\\.?)";
  private static final String SIGN = "[-+\u2212\u2013]";
  private static final Pattern FORM =
      Pattern.compile(
          "(?<first>[(]|"
              + SIGN
              + "|)\\h*+(?<before>"
              + UNIT
              + "|)\\h*+(?<second>[(]|"
              + SIGN
              + "|)\\h*+"
              + "(?<digits>[.,]?[0-9](?:[0-9.,'’\\h]*[0-9])?)(?:[.,][-–]{1,2})?"
              + "\\h*+(?<third>[)-]?)\\h*+(?<after>"
              + UNIT
              + "|)\\h*+(?<fourth>[)-]?)");

  /** Accounting formats show zero as a dash. */
  private static final Pattern ZERO = Pattern.compile("(?<=\\p{Sc})\\h*+-$|^-(?=\\h+\\p{Sc}$)");

  /** Before an amount, these go with a decimal point wherever they are used. */
  private static final ImmutableSet<String> WITH_POINT =
      ImmutableSet.of("$", "USD", "GBP", "¥", "JPY", "CNY", "INR", "KRW");

  /** Reads text that is not padded. */
  public static Optional<Money> of(String text) {
    if (text.length() > ColumnEvidence.LONGEST) {
      return Optional.empty();
    }
    Matcher form =
        FORM.matcher(text.indexOf('-') < 0 ? text : ZERO.matcher(text).replaceFirst("0"));
    if (!form.matches()) {
      return Optional.empty();
    }
    String signs =
        form.group("first") + form.group("second") + form.group("third") + form.group("fourth");
    String before = codeOf(form.group("before"));
    String after = codeOf(form.group("after"));
    // Only a sign with several meanings can have a code besides, as in $5 CAD.
    if (before == null
        || after == null
        || (!before.isEmpty() && !after.isEmpty() && isCode(before) && !before.equals(after))
        || !(signs.equals("()")
            || (signs.length() < 2 && !signs.equals("(") && !signs.equals(")")))) {
      return Optional.empty();
    }
    String number = (signs.isEmpty() || signs.equals("+") ? "" : "-") + form.group("digits");
    Numeral numeral = Numeral.of(number);
    String currency = Strings.emptyToNull(after.isEmpty() ? before : after);
    boolean groupsByComma =
        (!before.isEmpty() || after.equals("JPY"))
            && WITH_POINT.contains(currency)
            && number.indexOf(',') >= 0
            && numeral.isAmbiguous();
    return numeral.isNumber()
        ? Optional.of(new Money(number, numeral, currency, groupsByComma))
        : Optional.empty();
  }

  /** Empty for no unit, and null for one that is no currency. */
  private static @Nullable String codeOf(String unit) {
    String code = CODES.get(unit);
    return code == null && (unit.isEmpty() || isCode(unit)) ? unit : code;
  }

  private static boolean isCode(String text) {
    try {
      Currency.getInstance(text);
      return true;
    } catch (IllegalArgumentException unknown) {
      return false;
    }
  }
}
