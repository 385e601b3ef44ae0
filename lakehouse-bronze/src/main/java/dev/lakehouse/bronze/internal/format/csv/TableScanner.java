package dev.lakehouse.bronze.internal.format.csv;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.format.HeaderNames;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.TableForm;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The records of a table in delimited text. It passes over empty rows and repeated headers, and
 * mends a damaged record whose meaning is plain. Landing counts with it and tasks read with it, so
 * the two agree.
 */
public final class TableScanner {
  private static final int LONGEST_LABEL = 200;
  private static final int LABEL_COLUMNS = 3;

  /** Stands in for the label of a record that is too long to have fields. */
  private static final String UNREAD_LABEL = "-";

  private static final String VALUE_PAST_LAST_COLUMN =
      "the record has a value past the last named column, so another may hold a delimiter";
  private static final CharMatcher WRAPPING = CharMatcher.anyOf("\"' \ufeff");

  private final RecordScanner scanner;
  private final Syntax syntax;
  private final TableForm form;
  private final Shapes shapes;
  private final Charset charset;
  private final List<String> names;
  private final Set<String> knownNames;
  private final int width;
  private final BiConsumer<Event, RecordScanner> events;
  private String label = "";
  private @Nullable String problem;
  private @Nullable List<String> mended;

  /** Something out of the ordinary about the current line. */
  public enum Event {
    EMPTY_ROW,
    REPEATED_HEADER,
    MENDED_QUOTES,
    DROPPED_FIELDS,
    PADDED
  }

  /** Scans {@code text}, which stands at the stretch's start. The caller closes it. */
  public TableScanner(Stretch stretch, InputStream text, BiConsumer<Event, RecordScanner> events) {
    this.events = events;
    charset = stretch.container().scannedAs();
    syntax = requireNonNull(stretch.dialect().syntax());
    form = requireNonNull(stretch.dialect().table());
    shapes = new Shapes(form.shapes());
    width = stretch.header().size();
    names = lowerCase(stretch.header());
    knownNames = new HashSet<>(names);
    scanner =
        RecordScanner.expecting(
            width + form.trailing(), stretch.window(text), stretch.start().line(), syntax);
  }

  public boolean next() throws IOException {
    while (scanner.next()) {
      label = scanner.isTooLong() ? UNREAD_LABEL : labelIn(0);
      if (label.isEmpty() && isEmptyRow()) {
        events.accept(Event.EMPTY_ROW, scanner);
      } else if (repeatsHeader()) {
        events.accept(Event.REPEATED_HEADER, scanner);
      } else {
        for (int i = 1; label.isEmpty() && i < Math.min(LABEL_COLUMNS, scanner.fields()); i++) {
          label = labelIn(i);
        }
        judge();
        return true;
      }
    }
    return false;
  }

  /** The record as the file has it. */
  public RecordScanner record() {
    return scanner;
  }

  /** Its text there. */
  public String raw() {
    return text(scanner.raw(Integer.MAX_VALUE));
  }

  /** The first of the leading fields that has text, in lower case and shortened. */
  public String label() {
    return label;
  }

  /** Whether a record of several fields has text in the first alone. */
  public boolean hasOnlyItsLabel() {
    // A blank field takes three bytes at most as a rule, so the length rules out most records
    // unread.
    return scanner.fields() > 1
        && scanner.holdsAllFields()
        && scanner.endOf(scanner.fields() - 1) - scanner.endOf(0) < 3 * scanner.fields()
        && isBlankFrom(1);
  }

  /** Why the record has no usable fields, or null. */
  public @Nullable String problem() {
    return problem;
  }

  /** The fields, if they are not those of {@link #record}. */
  public @Nullable List<String> mended() {
    return mended;
  }

  /** Sets the problem or the mended fields of the current record. */
  private void judge() {
    mended = null;
    problem = scanner.problem();
    if (scanner.isTooLong()) {
      return;
    }
    if (scanner.line() <= form.lastHeaderLine()) {
      problem = "the record looks like a further row of the header; extra_rows: load would load it";
    } else if (form.footerLine() > 0 && scanner.line() >= form.footerLine()) {
      problem =
          "the record looks like a total or a note below the table; extra_rows: load would load it";
    } else if (problem == null && form.lastIsSpare() && !isBlankFrom(width - 1)) {
      Shapes named = new Shapes(form.shapes().substring(0, width - 1));
      if (named.couldBeASplitValue(scanner.cells(charset), syntax.delimiter())) {
        problem = VALUE_PAST_LAST_COLUMN;
      }
    } else if (problem != null || !isBlankFrom(width)) {
      problem = requireNonNullElse(problem, VALUE_PAST_LAST_COLUMN);
      mended = mend().orElse(null);
      problem = mended == null ? problem : null;
    }
  }

  private Optional<List<String>> mend() {
    String line = raw();
    // Bytes that could not be decoded must not be mended into text.
    if (line.indexOf('\ufffd') >= 0) {
      return Optional.empty();
    }
    boolean broken = scanner.quotes() == RecordScanner.Quotes.BROKEN;
    Optional<List<String>> fields = Optional.empty();
    // A dump has no quotes, but an escaped line end can break a record too.
    if (scanner.quotes() != RecordScanner.Quotes.NONE
        && scanner.lines() == 1
        && !syntax.quote().isEmpty()) {
      fields =
          noting(
              Event.MENDED_QUOTES,
              new QuoteMender(syntax)
                  .mend(line, this::suits)
                  .map(found -> found.subList(0, width)));
    }
    if (fields.isPresent() || broken || !scanner.holdsAllFields()) {
      return fields;
    }
    return mendWidth(scanner.cells(charset));
  }

  private Optional<List<String>> mendWidth(List<String> cells) {
    if (cells.size() > width) {
      return noting(Event.DROPPED_FIELDS, shapes.dropSurplus(cells, syntax.delimiter()));
    }
    if (cells.size() == width) {
      // It lacks the delimiter that ends the others. If its last field is empty, it may lack
      // another one instead.
      return Optional.of(cells).filter(all -> !all.get(width - 1).isBlank() && shapes.allows(all));
    }
    boolean lacksOnlyDelimiters = lacksOnlyUnnamedColumns(cells);
    boolean pads =
        lacksOnlyDelimiters
            || switch (form.shortRows()) {
              case QUARANTINE -> false;
              case PAD_IF_PLAUSIBLE ->
                  cells.size() > 1 && !label.startsWith("#") && shapes.allows(cells);
              case PAD -> true;
            };
    if (!pads) {
      return Optional.empty();
    }
    if (!lacksOnlyDelimiters) {
      events.accept(Event.PADDED, scanner);
    }
    return Optional.of(
        ImmutableList.copyOf(
            Iterables.concat(cells, Collections.nCopies(width - cells.size(), ""))));
  }

  /**
   * Whether the header and the other records end in delimiters, and this one does not. With an
   * empty last field, it may lack another delimiter instead.
   */
  private boolean lacksOnlyUnnamedColumns(List<String> cells) {
    return form.hasHeader()
        && cells.size() > 1
        && !cells.get(cells.size() - 1).isBlank()
        && IntStream.range(cells.size(), width)
            .allMatch(i -> names.get(i).equals("column_" + (i + 1)) && shapes.isAlwaysEmpty(i))
        && shapes.allows(cells);
  }

  private boolean suits(List<String> fields) {
    return fields.size() == width + form.trailing()
        && fields.subList(width, fields.size()).stream().allMatch(String::isBlank)
        && shapes.allows(fields.subList(0, width));
  }

  private Optional<List<String>> noting(Event event, Optional<List<String>> fields) {
    fields.ifPresent(found -> events.accept(event, scanner));
    return fields;
  }

  /** In a table of one column, a pair of quotes is how a null is written. */
  private boolean isEmptyRow() {
    return scanner.fields() > 1 && scanner.holdsAllFields() && isBlankFrom(0);
  }

  private boolean isBlankFrom(int first) {
    for (int i = first; i < scanner.fields(); i++) {
      if (!Cell.strip(text(scanner.field(i))).isEmpty()) {
        return false;
      }
    }
    return true;
  }

  private boolean repeatsHeader() throws UnreadableFile {
    if (width < 2
        || scanner.fields() < width
        || !scanner.holdsAllFields()
        || !knownNames.contains(label.isEmpty() ? "column_1" : label)
        || !isBlankFrom(width)) {
      return false;
    }
    List<String> cells =
        lowerCase(
            HeaderNames.distinct(
                Lists.transform(scanner.cells(charset).subList(0, width), TableScanner::bare)));
    if (form.hasHeader() && !cells.equals(names) && knownNames.equals(new HashSet<>(cells))) {
      throw new UnreadableFile(
          "line "
              + Words.number(scanner.line())
              + " repeats the header in another order, so the records below it would land in the wrong columns. Split the file there.");
    }
    return cells.equals(names);
  }

  private String labelIn(int field) {
    ByteBuffer bytes = scanner.field(field);
    return bare(text(bytes.limit(Math.min(bytes.limit(), bytes.position() + LONGEST_LABEL))))
        .toLowerCase(Locale.ROOT);
  }

  private String text(ByteBuffer bytes) {
    return new String(
        bytes.array(), bytes.arrayOffset() + bytes.position(), bytes.remaining(), charset);
  }

  /** A header in mid-file may have a byte-order mark before its first quote. */
  private static String bare(String cell) {
    return cell.startsWith("\ufeff") ? WRAPPING.trimFrom(cell) : Cell.strip(cell);
  }

  private static List<String> lowerCase(List<String> texts) {
    return texts.stream().map(text -> text.toLowerCase(Locale.ROOT)).toList();
  }
}
