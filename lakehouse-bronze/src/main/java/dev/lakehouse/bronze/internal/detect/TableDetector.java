package dev.lakehouse.bronze.internal.detect;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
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
import java.nio.charset.Charset;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/** One pass over all records of a table in delimited text. */
final class TableDetector {
  /** After {@link #run}: whether the text began like a dump, and proved to be none. */
  boolean wasMisledByEscapes;

  /** After {@link #run}: whether quotes proved to be text after they had decided the records. */
  boolean wasMisledByQuotes;

  private final Pass pass;
  private final Layout layout;
  private final Multiset<Event> events = EnumMultiset.create(Event.class);
  private final Map<Event, Long> firstLines = new EnumMap<>(Event.class);

  /** Whether there would be other records if quotes were text. */
  private boolean quotesMatter;

  TableDetector(Pass pass, Layout layout) {
    this.pass = pass;
    this.layout = layout;
  }

  FileSchema run(Sample sample) throws IOException {
    ReadOptions.Syntax given = pass.options.syntax();
    Syntax syntax = layout.grid.syntax();
    List<String> header = layout.header;
    Charset charset = sample.charset;
    Dialect.Format format = pass.isOfSheet() ? Dialect.Format.XLSX : Dialect.Format.DELIMITED;
    Dialect dialect = Dialect.of(format).withSyntax(syntax).withTable(layout.form);
    QuoteEvidence quotes =
        new QuoteEvidence(header.size() + layout.form.trailing(), syntax.delimiter());
    FieldEvidence fields = new FieldEvidence(header, charset, syntax, pass.isOfSheet());
    Footer footer = new Footer(charset, new Shapes(layout.form.shapes()));
    // This is the first record that two stray quotes may have joined from several, or 0.
    long suspectLine = 0;
    if (layout.firstRecord.isPresent()) {
      SplitOffset start = layout.firstRecord.get();
      TableScanner table =
          new TableScanner(
              pass.stretch(dialect, header, start), sample.from(start.offset()), this::count);
      RecordScanner record = table.record();
      while (table.next()) {
        pass.addRecord(record.offset(), record.line());
        quotesMatter |= record.lines() > 1;
        quotes.add(table);
        if (table.problem() == null) {
          wasMisledByEscapes |=
              syntax.decodes()
                  && !given.decodesEscapes()
                  && !DumpEscapes.couldHaveWritten(table.raw(), syntax);
          fields.add(table);
          footer.add(table);
          if (suspectLine == 0 && quotes.mayJoinRecords(record)) {
            suspectLine = record.line();
          }
        }
      }
    }
    if (suspectLine > 0 && given.quote().isEmpty()) {
      pass.note(
          "the quoted text that starts on line "
              + Words.number(suspectLine)
              + " spans lines that each look like a record. It is read as one value; \"quote\" settles it.");
    }
    if (!syntax.quote().isEmpty()
        && given.quote().isEmpty()
        && !layout.headerIsQuoted
        && quotes.quotesAreText()) {
      dialect = dialect.withSyntax(syntax.withQuote(""));
      firstLines.remove(Event.MENDED_QUOTES);
      wasMisledByQuotes =
          quotesMatter || header.stream().anyMatch(name -> name.contains(syntax.quote()));
    }
    firstLines.forEach(this::note);
    if (fields.sawDumpedNull
        && !pass.isOfSheet()
        && !syntax.decodes()
        && given.backslash().isEmpty()) {
      pass.note(DumpEscapes.DOUBT);
    }
    dialect = dialect.withTable(layout.form.withFooterLine(findEnd(footer)));
    return pass.schema(dialect, header, /* paths= */ null, fields.verdicts());
  }

  static String anotherTable(long line) {
    return "another table seems to start on line "
        + Words.number(line)
        + ", and is set aside. Read it in a source of its own with \"skip_lines\", or as more of the first with extra_rows: load.";
  }

  /** Returns the first line that is set aside, or 0. */
  private long findEnd(Footer footer) {
    if (pass.options.lines().loadsExtraRows()) {
      return 0;
    }
    if (footer.otherTable() > 0 && layout.endLine == 0) {
      pass.note(anotherTable(footer.otherTable()));
    }
    return LongStream.of(footer.line(), layout.endLine).filter(line -> line > 0).min().orElse(0);
  }

  private void count(Event event, RecordScanner record) {
    if (layout.form.footerLine() > 0 && record.line() >= layout.form.footerLine()) {
      return;
    }
    events.add(event);
    firstLines.putIfAbsent(event, record.line());
    quotesMatter |=
        (event == Event.EMPTY_ROW || event == Event.REPEATED_HEADER)
            && record.quotes() != RecordScanner.Quotes.NONE;
  }

  private void note(Event event, long firstLine) {
    int times = events.count(event);
    String where = (times > 1 ? ", first on line " : ", on line ") + Words.number(firstLine) + ".";
    String records = Words.count(times, "record");
    switch (event) {
      case EMPTY_ROW -> {}
      case REPEATED_HEADER ->
          pass.note("passed over " + Words.count(times, "repeated header") + where);
      case MENDED_QUOTES -> pass.note("read stray quotes as text in " + records + where);
      case DROPPED_FIELDS -> pass.note("dropped empty surplus fields from " + records + where);
      case PADDED -> {
        if (layout.form.shortRows() != TableForm.ShortRows.PAD) {
          pass.note(
              "took the last fields of "
                  + Words.count(times, "short record")
                  + " to be empty"
                  + where
                  + " \"short_rows\" settles it.");
        }
      }
    }
  }
}
