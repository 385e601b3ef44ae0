package dev.lakehouse.bronze.internal.detect;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.bronze.internal.detect.Grid.Row;
import dev.lakehouse.bronze.internal.format.HeaderNames;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.TableForm;
import dev.lakehouse.bronze.internal.format.TableForm.ShortRows;
import dev.lakehouse.bronze.internal.format.csv.RecordScanner.Quotes;
import dev.lakehouse.bronze.internal.format.csv.Shapes;
import dev.lakehouse.bronze.internal.format.workbook.SheetText;
import dev.lakehouse.bronze.internal.unpack.LineCuts;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.text.Words;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** A table's header and the form of its records, from the first rows. */
final class Layout {
  /**
   * Fewer records than this that share a fault are damage, and more are a habit of the file's
   * writer.
   */
  private static final int HABIT = 3;

  /** The records from which the {@link Shapes} of the columns are taken. */
  private static final int SHAPE_RECORDS = 100;

  final Grid grid;
  final List<String> header;
  final TableForm form;
  final boolean headerIsQuoted;

  /** Empty for a file without any text. */
  final Optional<SplitOffset> firstRecord;

  /** The line of a second header or an unlabelled total among the first rows, or 0. */
  long endLine;

  private final Pass pass;
  private final ReadOptions.Lines given;
  private final Optional<Sections> sections;

  /**
   * {@code known} says whether the first row is a header, for a kind of file that leaves no doubt.
   */
  Layout(Grid all, Pass pass, Optional<Boolean> known) throws UnreadableFile {
    this.pass = pass;
    given = pass.options.lines();
    sections = known.isPresent() || given.loadsExtraRows() ? Optional.empty() : Sections.find(all);
    Grid rows = sections.map(Sections::first).orElse(all);
    if (rows.rows().isEmpty()) {
      grid = rows;
      if (grid.cut()) {
        throw UnreadableFile.pastLimit(
            "no line of a table ends within its first "
                + Words.bytes(pass.options.limits().recordSize()),
            "record_size");
      }
      header = HeaderNames.distinct(given.columnNames());
      form = TableForm.EMPTY;
      firstRecord = Optional.empty();
      headerIsQuoted = false;
      return;
    }
    TableStart found =
        known.isPresent() && given.hasHeader().isEmpty()
            ? new TableStart(0, known.get())
            : start(rows);
    Optional<HeaderRows> several = HeaderRows.find(rows, found, given);
    grid = several.map(HeaderRows::joined).orElse(rows);
    TableStart start =
        several.map(block -> new TableStart(block.top(), /* isHeader= */ true)).orElse(found);
    if (several.isPresent() && given.headerRows().isEmpty()) {
      pass.note(
          "its header is taken to have "
              + Words.count(several.get().size(), "row")
              + ", whose names are joined with _. \"header_rows\" settles it.");
    }
    Row first = grid.row(start.row());
    int furtherHeaderRows =
        start.isHeader() && !given.loadsExtraRows()
            ? TableStart.furtherHeaderRows(grid, start.row())
            : 0;
    List<Row> body = grid.from(start.row() + furtherHeaderRows + (start.isHeader() ? 1 : 0));
    int usualWidth = grid.withRows(body).usualWidth();
    List<String> names = start.isHeader() ? names(first, body, usualWidth) : givenNames(usualWidth);
    pass.checkColumns(Math.max(names.size(), first.width()), "it has", "column");
    header = HeaderNames.distinct(names);
    long lastHeaderLine =
        furtherHeaderRows > 0 ? grid.row(start.row() + furtherHeaderRows).line() : 0;
    List<String> aliases =
        several.isPresent() && found.isHeader()
            ? HeaderNames.distinct(rows.row(found.row()).cells())
            : null;
    form =
        formOf(start, names, body, usualWidth)
            .withLastHeaderLine(lastHeaderLine)
            .withAliases(aliases != null && aliases.size() == names.size() ? aliases : null);
    firstRecord = Optional.of(start.isHeader() ? first.end() : first.start());
    headerIsQuoted = start.isHeader() && first.quotes() == Quotes.ENCLOSING;
    noteStart(start, first);
    findEnd(start, first, body);
    if (form.trailing() > 0) {
      pass.note(
          "its records end with a delimiter that the header lacks, which is dropped. If the header lacks a name instead, mend it.");
    }
  }

  private TableStart start(Grid grid) {
    boolean fixed = given.skipped().isPresent() || !given.hasHeader().orElse(true);
    TableStart found = fixed ? TableStart.at(grid, 0) : TableStart.find(grid);
    // A dump seldom has a header, so only plain names count as one.
    boolean isLikely =
        found.isHeader()
            && (!grid.syntax().decodes()
                || grid.evidenceOn(found.row()) == HeaderEvidence.NAMES
                || grid.row(found.row()).cells().stream()
                    .allMatch(cell -> cell.matches("\\p{L}[\\p{L}\\p{N}_ ]*")));
    return new TableStart(
        found.row(), given.hasHeader().orElse(isLikely || given.headerRows().isPresent()));
  }

  private TableForm formOf(TableStart start, List<String> names, List<Row> body, int usualWidth) {
    int width = names.size();
    int trailing = hasTrailingDelimiters(body, width, usualWidth) ? usualWidth - width : 0;
    Predicate<Row> endsEmpty = row -> row.isSound(width) && row.isBlankFrom(width - 1);
    boolean lastIsSpare =
        start.isHeader()
            && trailing == 0
            && grid.syntax().delimiter() != LineCuts.DELIMITER
            && endsWithOneBlank(names)
            && count(body, endsEmpty) > Math.max(1, body.size() / 2);
    Predicate<Row> isTypical = lastIsSpare ? endsEmpty : row -> row.isSound(width + trailing);
    Shapes shapes =
        Shapes.of(
            firstTable(body).stream()
                .filter(isTypical.and(row -> !TableStart.isRule(row)))
                .limit(SHAPE_RECORDS)
                .map(Row::cells)
                .toList(),
            width);
    return new TableForm(
        grid.row(start.row()).line(),
        start.isHeader(),
        /* lastHeaderLine= */ 0,
        sections.map(Sections::endLine).orElse(0L),
        trailing,
        lastIsSpare,
        shortRows(body, shapes, width),
        shapes.letters(),
        /* aliases= */ null);
  }

  /**
   * The rows above a gap that words alone follow, as the title or the header of another table
   * would.
   */
  private static List<Row> firstTable(List<Row> body) {
    int end =
        IntStream.range(2, body.size())
            .filter(
                i ->
                    body.get(i).afterBlank()
                        && TableStart.countValues(body.get(i)) == 0
                        && (TableStart.countValues(body.get(i - 1)) > 0
                            || TableStart.isRule(body.get(i - 1))))
            .findFirst()
            .orElse(body.size());
    return body.subList(0, end);
  }

  private static boolean endsWithOneBlank(List<String> names) {
    int last = names.size() - 1;
    return last > 0 && names.get(last).isBlank() && !names.get(last - 1).isBlank();
  }

  private void findEnd(TableStart start, Row first, List<Row> body) {
    if (given.loadsExtraRows()) {
      return;
    }
    Optional<Row> otherHeader =
        start.isHeader() ? TableStart.otherHeader(first, body) : Optional.empty();
    if (sections.isPresent()) {
      endLine = otherHeader.map(Row::line).orElse(sections.get().endLine());
      pass.note(sections.get().note(first.line()));
    } else if (otherHeader.isPresent()) {
      endLine = otherHeader.get().line();
      pass.note("a header with other names follows, so " + TableDetector.anotherTable(endLine));
    } else if (Footer.endsWithItsSums(grid, body)) {
      Row last = body.get(body.size() - 1);
      // A record with a name of its own may equal the sums by accident, also in several columns.
      boolean isTotal = last.first().isBlank();
      endLine = isTotal ? last.line() : 0;
      pass.note(
          "its last record, on line "
              + last.line()
              + ", has the sums of those above it"
              + (isTotal
                  ? ", and is set aside. If it is no total, set extra_rows: load."
                  : ". If it is a total, filter it with \"where\"."));
    }
  }

  private void noteStart(TableStart start, Row first) {
    if (start.row() > 0 && sections.isEmpty()) {
      String title =
          grid.row(0).cells().stream().filter(cell -> !cell.isBlank()).findFirst().orElse("");
      pass.note(
          "passed over "
              + Words.count(start.row(), "line")
              + " of titles and notes, from "
              + Words.quote(title)
              + " on; the table starts on line "
              + first.line()
              + ". \"skip_lines\" settles it.");
    }
    if (!start.isHeader() && given.hasHeader().isEmpty()) {
      pass.note(
          "line "
              + first.line()
              + " holds values, so the file is read as having no header, with the columns column_1, column_2 and so on."
              + " \"header\" settles it: true, or a list of names.");
    }
  }

  private List<String> givenNames(int usualWidth) {
    return given.columnNames().isEmpty()
        ? Collections.nCopies(usualWidth, "")
        : given.columnNames();
  }

  /** The header's cells, made to fit the records where it is plain how. */
  private List<String> names(Row row, List<Row> body, int usualWidth) {
    List<String> cells =
        row.quotes() == Quotes.BROKEN
            ? row.cells().stream()
                .map(CharMatcher.anyOf(grid.syntax().quote() + " ")::trimFrom)
                .toList()
            : row.cells();
    if (body.isEmpty() || count(body, other -> other.width() == cells.size()) > 0) {
      return cells;
    }
    if (cells.size() > usualWidth) {
      List<String> named = cells.stream().filter(cell -> !cell.isBlank()).toList();
      if (row.isBlankFrom(usualWidth)) {
        return cells.subList(0, usualWidth);
      }
      return named.size() == usualWidth ? named : cells;
    }
    // A quote in a name shows where a delimiter between two names was lost.
    boolean joined =
        row.quotes() != Quotes.NONE
            && cells.stream().anyMatch(cell -> cell.contains(grid.syntax().quote()));
    if (count(body, other -> other.width() == usualWidth) < HABIT
        || (!joined && hasTrailingDelimiters(body, cells.size(), usualWidth))) {
      return cells;
    }
    if (usualWidth == cells.size() + 1
        && row.quotes() == Quotes.ENCLOSING
        && startsWithRowNumbers(body)) {
      pass.note(
          "its records start with a row number that the header does not name, as R writes them. It is read as column_1.");
      return ImmutableList.<String>builder().add("").addAll(cells).build();
    }
    if (given.hasHeader().isPresent()) {
      return cells;
    }
    pass.note(
        "its header has "
            + Words.count(cells.size(), "name")
            + " and its records have "
            + Words.number(usualWidth)
            + " fields, so the columns are named column_1, column_2 and so on. Mend the header, or pass over it with \"skip_lines\" and list the names in \"header\".");
    return Collections.nCopies(usualWidth, "");
  }

  private static boolean startsWithRowNumbers(List<Row> body) {
    return IntStream.range(0, HABIT)
        .allMatch(i -> body.get(i).first().equals(Integer.toString(i + 1)));
  }

  /** Whether the usual record is wider than the header, but nine in ten only by empty fields. */
  private static boolean hasTrailingDelimiters(List<Row> body, int width, int usualWidth) {
    long wider = count(body, row -> row.width() == usualWidth);
    long empty = count(body, row -> row.width() == usualWidth && row.isBlankFrom(width));
    // One record with an empty last field may have a delimiter too many anywhere.
    return usualWidth > width
        && empty > 1
        && 10 * empty >= 9 * wider
        && empty > count(body, row -> row.width() == width);
  }

  private ShortRows shortRows(List<Row> body, Shapes shapes, int width) {
    if (grid.syntax().lineEnd() == SheetText.LINE_END || given.padsShortRows().orElse(false)) {
      return ShortRows.PAD;
    }
    List<Row> narrow =
        body.stream()
            .filter(row -> row.width() > 1 && row.width() < width && row.quotes() != Quotes.BROKEN)
            .toList();
    // A writer that drops empty last fields never writes one.
    boolean writesEmptyEnds =
        count(body, row -> row.width() == width && row.isBlankFrom(width - 1)) > 0;
    boolean habit =
        narrow.size() >= HABIT
            && narrow.size() * (writesEmptyEnds ? 2 : 5) >= body.size()
            && 10 * count(narrow, row -> shapes.allows(row.cells())) >= 9L * narrow.size();
    return habit && given.padsShortRows().isEmpty()
        ? ShortRows.PAD_IF_PLAUSIBLE
        : ShortRows.QUARANTINE;
  }

  private static long count(List<Row> rows, Predicate<Row> test) {
    return rows.stream().filter(test).count();
  }
}
