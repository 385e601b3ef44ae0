package dev.lakehouse.bronze.internal.detect;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.TableForm;
import dev.lakehouse.bronze.internal.format.csv.RecordScanner;
import dev.lakehouse.bronze.internal.format.csv.Shapes;
import dev.lakehouse.bronze.internal.format.csv.TableScanner;
import dev.lakehouse.bronze.internal.format.csv.TableScanner.Event;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** One pass over all records of a table in delimited text. */
final class TableDetector {
  private final Container container;
  private final Dialect.Format format;
  private final Layout layout;
  private final ReadOptions options;
  private final Multiset<Event> events = EnumMultiset.create(Event.class);
  private final Map<Event, Long> firstLines = new EnumMap<>(Event.class);
  private @Nullable TableScanner table;

  /** Whether there would be other records if quotes were text. */
  private boolean quotesMatter;

  /** The first record that two stray quotes may have joined from several, or 0. */
  private long suspectLine;

  private boolean misledByEscapes;
  private boolean misledByQuotes;

  TableDetector(Container container, Dialect.Format format, Layout layout, ReadOptions options) {
    this.container = container;
    this.format = format;
    this.layout = layout;
    this.options = options;
  }

  FileSchema run(InputStream text, SplitOffsets marks) throws IOException {
    Syntax syntax = layout.syntax();
    List<String> header = layout.header();
    QuoteEvidence quotes =
        new QuoteEvidence(header.size() + layout.form().trailing(), syntax.delimiter());
    FieldEvidence fields =
        new FieldEvidence(header, container.scannedAs(), syntax, format == Dialect.Format.XLSX);
    Footer footer = new Footer(container.scannedAs(), new Shapes(layout.form().shapes()));
    if (layout.firstRecord().isPresent()) {
      SplitOffset start = layout.firstRecord().get();
      text.skipNBytes(start.offset());
      ByteWindow window = new ByteWindow(text, start.offset(), options.limits().recordSize());
      TableScanner scanner =
          new TableScanner(
              window,
              start.line(),
              Dialect.of(format, syntax, layout.form()),
              header,
              container.scannedAs(),
              this::count);
      table = scanner;
      while (scanner.next()) {
        marks.addRecord(scanner.record().offset(), scanner.record().line());
        quotesMatter |= scanner.record().lines() > 1;
        quotes.add(scanner);
        if (syntax.decodes() && !options.syntax().decodesEscapes() && scanner.problem() == null) {
          misledByEscapes |= !DumpEscapes.couldHaveWritten(scanner.raw(), syntax);
        }
        if (scanner.problem() == null) {
          fields.add(scanner);
          footer.add(scanner);
          if (suspectLine == 0 && quotes.mayJoinRecords(scanner.record())) {
            suspectLine = scanner.record().line();
          }
        }
      }
    }
    boolean quotesAreText =
        !syntax.quote().isEmpty()
            && options.syntax().quote().isEmpty()
            && !layout.headerIsQuoted()
            && quotes.quotesAreText();

    long end =
        LongStream.of(footer.line(), layout.endLine()).filter(line -> line > 0).min().orElse(0);
    Dialect dialect =
        Dialect.of(
            format,
            quotesAreText ? syntax.withQuote("") : syntax,
            layout.form().withFooterLine(options.lines().loadsExtraRows() ? 0 : end));
    List<String> notes = notes(quotesAreText);
    if (fields.sawDumpedNull()
        && format == Dialect.Format.DELIMITED
        && !syntax.decodes()
        && options.syntax().backslash().isEmpty()) {
      notes.add(DumpEscapes.DOUBT);
    }
    if (footer.otherTable() > 0 && layout.endLine() == 0 && !options.lines().loadsExtraRows()) {
      notes.add(anotherTable(footer.otherTable()));
    }
    misledByQuotes =
        quotesAreText
            && (quotesMatter || header.stream().anyMatch(name -> name.contains(syntax.quote())));
    return new FileSchema(
        container,
        dialect,
        options.limits(),
        header,
        /* paths= */ null,
        marks.records(),
        marks.all(),
        fields.verdicts(),
        notes);
  }

  static String anotherTable(long line) {
    return "another table seems to start on line "
        + Words.number(line)
        + ", and is set aside. Read it in a source of its own with \"skip_lines\", or as more of the first with extra_rows: load.";
  }

  /** After {@link #run}: whether the text began like a dump, and proved to be none. */
  boolean wasMisledByEscapes() {
    return misledByEscapes;
  }

  /** After {@link #run}: whether quotes proved to be text after they had decided the records. */
  boolean wasMisledByQuotes() {
    return misledByQuotes;
  }

  private void count(Event event) {
    RecordScanner record = requireNonNull(table).record();
    if (layout.form().footerLine() > 0 && record.line() >= layout.form().footerLine()) {
      return;
    }
    events.add(event);
    firstLines.putIfAbsent(event, record.line());
    quotesMatter |=
        (event == Event.EMPTY_ROW || event == Event.REPEATED_HEADER)
            && record.quotes() != RecordScanner.Quotes.NONE;
  }

  private List<String> notes(boolean quotesAreText) {
    List<String> notes = new ArrayList<>(layout.notes());

    if (suspectLine > 0 && options.syntax().quote().isEmpty()) {
      notes.add(
          "the quoted text that starts on line "
              + Words.number(suspectLine)
              + " spans lines that each look like a record. It is read as one value; \"quote\" settles it.");
    }
    firstLines.forEach((event, line) -> noteOn(event, line, quotesAreText).ifPresent(notes::add));
    return notes;
  }

  /** Empty for an event that needs no mention. */
  private Optional<String> noteOn(Event event, long firstLine, boolean quotesAreText) {
    int times = events.count(event);
    String where = (times > 1 ? ", first on line " : ", on line ") + Words.number(firstLine) + ".";
    String records = Words.count(times, "record");
    return switch (event) {
      case EMPTY_ROW -> Optional.empty();
      case REPEATED_HEADER ->
          Optional.of("passed over " + Words.count(times, "repeated header") + where);
      case MENDED_QUOTES ->
          quotesAreText
              ? Optional.empty()
              : Optional.of("read stray quotes as text in " + records + where);
      case DROPPED_FIELDS -> Optional.of("dropped empty surplus fields from " + records + where);
      case PADDED ->
          layout.form().shortRows() == TableForm.ShortRows.PAD
              ? Optional.empty()
              : Optional.of(
                  "took the last fields of "
                      + Words.count(times, "short record")
                      + " to be empty"
                      + where
                      + " \"short_rows\" settles it.");
    };
  }
}
