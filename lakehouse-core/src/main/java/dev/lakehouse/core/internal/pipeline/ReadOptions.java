package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import java.io.Serializable;
import java.lang.reflect.RecordComponent;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * How a source's files are to be read. What is empty is detected for each file.
 *
 * @param member a glob for the files to read in a zip archive
 * @param records the path of the JSON array whose elements are the records
 * @param decimal the decimal mark of all columns
 * @param signature equal for equal options, in every release; those left to detection do not appear
 *     in it
 */
public record ReadOptions(
    Optional<String> format,
    Optional<Charset> encoding,
    Optional<String> member,
    Optional<String> sheet,
    Optional<String> records,
    boolean unwrapsDebezium,
    Syntax syntax,
    Lines lines,
    Optional<Character> decimal,
    ReadLimits limits,
    String signature)
    implements Serializable {

  /**
   * How delimited text is split.
   *
   * @param quote one character, or the empty text where quotes mean nothing
   * @param backslash whether a backslash escapes quotes and delimiters
   * @param spaced whether the spaces after a delimiter belong to it
   * @param returnsEndLines whether a carriage return alone ends a line
   * @param decodesEscapes whether the text has the escapes of a database dump
   * @param separator a delimiter that is not one ASCII character
   * @param widths of fields that no delimiter separates, in characters
   */
  public record Syntax(
      Optional<Character> delimiter,
      Optional<String> quote,
      Optional<Boolean> backslash,
      Optional<Boolean> spaced,
      Optional<Boolean> returnsEndLines,
      boolean decodesEscapes,
      Optional<String> separator,
      ImmutableList<Integer> widths) {
    /** Whether it says where fields end. */
    public boolean splitsFields() {
      return delimiter.isPresent() || separator.isPresent() || !widths.isEmpty();
    }
  }

  /**
   * Which lines are the table.
   *
   * @param columnNames names for files that have no header line; they may be empty
   * @param padsShortRows whether a record with too few fields lacks its last ones
   * @param loadsExtraRows whether rows that look like units, a total or notes are data
   */
  public record Lines(
      Optional<Integer> skipped,
      Optional<Boolean> hasHeader,
      ImmutableList<String> columnNames,
      Optional<Boolean> padsShortRows,
      boolean loadsExtraRows,
      Optional<Integer> headerRows) {}

  /** Options travel to executors, and neither Optional nor Charset serializes. */
  private Object writeReplace() throws ReflectiveOperationException {
    return Sent.of(this);
  }

  /** A value as its parts, which becomes that value again when it is read. */
  private record Sent(Class<?> type, List<Object> parts) implements Serializable {
    static Object of(Object value) throws ReflectiveOperationException {
      if (value instanceof Optional<?> optional) {
        return new Sent(
            Optional.class, optional.isEmpty() ? List.of() : List.of(of(optional.get())));
      }
      if (value instanceof Charset charset) {
        return new Sent(Charset.class, List.of(charset.name()));
      }
      if (!(value instanceof Record)) {
        return value;
      }
      List<Object> parts = new ArrayList<>();
      for (RecordComponent part : value.getClass().getRecordComponents()) {
        parts.add(of(part.getAccessor().invoke(value)));
      }
      return new Sent(value.getClass(), parts);
    }

    private Object readResolve() throws ReflectiveOperationException {
      if (type == Optional.class) {
        return parts.stream().findFirst();
      }
      return type == Charset.class
          ? Charset.forName((String) parts.get(0))
          : type.getConstructors()[0].newInstance(parts.toArray());
    }
  }
}
