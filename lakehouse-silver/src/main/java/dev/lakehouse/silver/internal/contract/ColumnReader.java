package dev.lakehouse.silver.internal.contract;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ImmutableSet;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Numeral;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Reading;
import dev.lakehouse.silver.internal.values.NestedValues;
import dev.lakehouse.silver.internal.values.Remarked;
import dev.lakehouse.silver.internal.values.Unreadable;
import dev.lakehouse.silver.internal.values.ValueReader;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.io.Serializable;
import java.time.ZoneId;
import java.util.Optional;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Step 1 for one column: from a cell's text to its value.
 *
 * @param rule the key that a cell fails if it cannot be read
 * @param isVerbatim whether a typed source's value is taken even if it is empty, or a word for null
 * @param nullStarts a bit for the first character of each of {@code nullValues}, modulo 64, so that
 *     most cells are known to be none of them without being decoded
 */
record ColumnReader(
    ValueReader reader,
    String rule,
    ImmutableSet<String> nullValues,
    long nullStarts,
    @Nullable Character decimal,
    boolean isText,
    boolean trims,
    boolean isVerbatim,
    boolean keepsRowOnError,
    boolean mayFindNothing)
    implements Serializable {

  /** Throws an {@link IllegalArgumentException} that says why, if there can be none. */
  static ColumnReader of(Reading reading, DataType type) {
    checkArgument(
        reading.parser().isEmpty() || reading.format().isEmpty(),
        "\"parse\" and \"format\" both say how to read the text. Remove one.");
    checkArgument(
        reading.decimal().isEmpty()
            || (type instanceof NumericType
                && reading.parser().map(ValueReaders::heedsDecimal).orElse(true)),
        "\"decimal\" is for numbers that are read without \"parse\". Remove it, or change the type.");
    checkArgument(
        reading.firstYear().isEmpty() || reading.format().isPresent(),
        "\"first_year\" is for a \"format\" with a year of two digits, yy. Add one.");
    ValueReader reader = readerFor(reading, type);
    boolean isText = type.equals(DataTypes.StringType);
    ImmutableSet<String> nulls =
        reading.nullValues().stream().map(Cell::strip).collect(toImmutableSet());
    return new ColumnReader(
        reader,
        ruleOf(reading),
        nulls,
        nulls.stream()
            .filter(text -> !text.isEmpty())
            .mapToLong(text -> 1L << text.charAt(0))
            .reduce(0, (all, bit) -> all | bit),
        reading.decimal().orElse(null),
        isText,
        reading.trims() || !isText,
        isText ? !reading.trims() && reading.isPlain() : type.equals(DataTypes.BinaryType),
        reading.keepsRowOnError(),
        reading.parser().filter(ValueReaders::mayFindNothing).isPresent());
  }

  static String ruleOf(Reading reading) {
    return reading.parser().isPresent()
        ? "parse"
        : reading.format().isPresent()
            ? "format"
            : reading.zone().isPresent() ? "timezone" : "type";
  }

  private static ValueReader readerFor(Reading reading, DataType type) {
    ZoneId zone = reading.zone().orElse(null);
    if (reading.parser().isPresent()) {
      return ValueReaders.parsed(type, reading.parser().get(), zone, reading.isExact());
    }
    if (NestedValues.isNested(type) && reading.format().isEmpty()) {
      return new NestedValues(type, zone, reading.isExact());
    }
    if (reading.format().isPresent() || zone != null) {
      return ValueReaders.timed(
          type,
          reading.format().orElse(null),
          zone,
          reading.firstYear().orElse(null),
          reading.isExact());
    }
    return ValueReaders.of(type, reading.isExact());
  }

  /** The value may share the cell's bytes, and may be a {@link Remarked}. */
  @Nullable Object read(UTF8String cell, Notation notation) throws Unreadable {
    if (canSkipDecoding(cell)) {
      Object value = reader.readBytes(cell, withGivenDecimal(notation));
      if (value != null) {
        return value;
      }
    }
    return read(cell.toString(), notation);
  }

  /** Returns a text's value without any remark, and nothing if it is null or unreadable. */
  Optional<Object> tryRead(String text, Notation notation) {
    try {
      return Optional.ofNullable(read(UTF8String.fromString(text), notation))
          .map(Remarked::valueOf);
    } catch (Unreadable e) {
      return Optional.empty();
    }
  }

  private @Nullable Object read(String cell, Notation notation) throws Unreadable {
    if (isVerbatim && notation.equals(Notation.DECLARED)) {
      return reader.read(cell, notation);
    }
    String text = Cell.strip(cell);
    if (text.isEmpty() || nullValues.contains(text) || (!isText && Cell.meansMissing(text))) {
      return null;
    }
    try {
      // What has a currency or a sign beside it was stored as text, whatever its neighbours are.
      boolean isWritten =
          decimal != null && notation.decimal().isTyped() && !Numeral.of(text).isNumber();
      return reader.read(
          trims ? text : cell, withGivenDecimal(isWritten ? Notation.UNSEEN : notation));
    } catch (Unreadable e) {
      if (mayFindNothing) {
        return null;
      }
      throw e;
    }
  }

  /** Whether the cell surely has nothing to strip, and is none of the null values. */
  private boolean canSkipDecoding(UTF8String cell) {
    int length = cell.numBytes();
    return length > 0
        && Cell.isPlain(cell.getByte(0))
        && Cell.isPlain(cell.getByte(length - 1))
        && ((nullStarts >>> cell.getByte(0)) & 1) == 0;
  }

  private Notation withGivenDecimal(Notation notation) {
    return decimal == null ? notation : notation.given(decimal);
  }
}
