package dev.lakehouse.core.internal.notation;

import dev.lakehouse.core.text.Words;
import java.io.Serializable;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What a column's values showed. This is the stored form.
 *
 * @param number a number that could be read in two ways, if the column's other values leave that
 *     open
 * @param date likewise for a date
 */
public record Verdict(Notation notation, @Nullable Example number, @Nullable Example date)
    implements Serializable {
  /** A value, and where it stands. */
  public record Example(String text, long line) implements Serializable {}

  /** The verdict once the user has named the decimal mark. */
  public Verdict given(char mark) {
    return new Verdict(notation.given(mark), null, date);
  }

  /** Why the column's numbers cannot be read, as the end of a sentence. */
  public Optional<String> numberProblem(boolean whole) {
    // For a column of whole numbers, 1.000 is more likely a thousand than a one.
    boolean open =
        notation.decimal() == Notation.Decimal.UNSETTLED
            || (whole && notation.decimal() == Notation.Decimal.LIKELY_POINT);
    return Optional.ofNullable(open ? number : null)
        .map(
            example -> {
              Numeral numeral = Numeral.of(example.text());
              return where(example)
                  + (numeral.isAmbiguous()
                      ? "could be "
                          + numeral.withPoint()
                          + " (decimal: \".\") or "
                          + numeral.withComma()
                          + " (decimal: \",\"), and its other values do not settle which."
                      : "has a decimal comma, and as many of its values have a decimal point.")
                  + " Set \"decimal\" on the column or on its source.";
            });
  }

  /** Why the column's dates cannot be read, as the end of a sentence. */
  public Optional<String> dateProblem() {
    return Optional.ofNullable(date)
        .map(
            example ->
                where(example)
                    + "could be "
                    + NumericDate.at(example.text()).orElseThrow().readings(example.text())
                    + ", and its other values do not settle which. Set \"format\" on the column.");
  }

  private static String where(Example example) {
    return Words.quote(example.text()) + " on line " + example.line() + ", which ";
  }
}
