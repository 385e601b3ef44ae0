package dev.lakehouse.core.text;

import com.google.common.math.LongMath;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Sizes as users write them. */
public final class Sizes {
  private static final Pattern SIZE =
      Pattern.compile(
          "([0-9]{1,13}(?:\\.[0-9]{1,6})?) ?(?:([KMGT])(i)?)?B?", Pattern.CASE_INSENSITIVE);

  private Sizes() {}

  /** The bytes in a size such as 500kB, 1.1GB or 16MiB, if it is one and above zero. */
  public static Optional<Long> parse(String text) {
    Matcher size = SIZE.matcher(text);
    if (!size.matches()) {
      return Optional.empty();
    }
    int power =
        size.group(2) == null ? 0 : "KMGT".indexOf(size.group(2).toUpperCase(Locale.ROOT)) + 1;
    return Optional.of(
            Math.round(
                Double.parseDouble(size.group(1))
                    * Math.pow(size.group(3) == null ? 1000 : 1024, power)))
        .filter(bytes -> bytes > 0);
  }

  /** The shortest text that {@link #parse} reads as exactly this size. */
  public static String text(long bytes) {
    for (int power = 4; power > 0; power--) {
      for (int base : List.of(1000, 1024)) {
        long unit = LongMath.pow(base, power);
        if (bytes % unit == 0) {
          return bytes / unit
              + (base == 1000 ? "kMGT".charAt(power - 1) + "B" : "KMGT".charAt(power - 1) + "iB");
        }
      }
    }
    return bytes + "B";
  }
}
