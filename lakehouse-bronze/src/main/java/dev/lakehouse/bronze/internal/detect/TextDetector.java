package dev.lakehouse.bronze.internal.detect;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.workbook.SheetText;
import dev.lakehouse.bronze.internal.unpack.EncodingSample;
import dev.lakehouse.bronze.internal.unpack.Encodings;
import dev.lakehouse.bronze.internal.unpack.LineCuts;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.input.CloseShieldInputStream;

/**
 * Detects the schema of one text. It is read once, unless its end contradicts what its start
 * suggested about encoding, escapes or quotes.
 */
final class TextDetector {
  /**
   * For text that tasks cannot share: only its first record is marked. Offsets can be added to it.
   */
  private static final long ONE_MARK_ONLY = Long.MAX_VALUE / 2;

  private static final Syntax SHEET =
      new Syntax(
          SheetText.DELIMITER,
          /* quote= */ "",
          /* backslash= */ false,
          /* spaced= */ false,
          SheetText.LINE_END,
          /* decodes= */ false);

  private final String name;
  private final Path file;
  private final Container packed;
  private final ReadOptions options;
  private final long markSpacing;
  private boolean isNoDump;
  private boolean wasMisledByQuotes;
  private boolean quotesAreText;

  TextDetector(String name, Path file, Container packed, ReadOptions options, long markSpacing) {
    this.name = name;
    this.file = file;
    this.packed = packed;
    this.options = options;
    this.markSpacing = markSpacing;
  }

  /**
   * Reads {@code rest}, which follows {@code head}, to its end.
   *
   * @param recorded the encoding that an earlier detection found, which then is not guessed again
   */
  FileSchema run(byte[] head, InputStream rest, Optional<Charset> recorded) throws IOException {
    InputStream whole =
        new SequenceInputStream(new ByteArrayInputStream(head), CloseShieldInputStream.wrap(rest));
    Optional<Charset> known =
        isWorkbook() ? Optional.of(UTF_8) : Encodings.known(head, options.encoding());
    Optional<Charset> settled = known.or(() -> recorded);
    EncodingSample sample = new EncodingSample(whole);
    InputStream in = settled.isPresent() ? whole : sample;
    byte[] early = EncodingSample.of(head, head.length < FormatDetector.HEAD);
    Charset expected = settled.isPresent() ? settled.get() : Encodings.guess(early);

    FileSchema pass = pass(in, expected);
    in.transferTo(OutputStream.nullOutputStream());
    Charset charset =
        settled.isPresent() || Arrays.equals(early, sample.bytes())
            ? expected
            : Encodings.guess(sample.bytes());
    if (!charset.equals(expected) || isNoDump) {
      pass = passAgain(charset);
    }
    if (wasMisledByQuotes) {
      quotesAreText = true;
      pass = passAgain(charset);
    }
    if (known.isPresent() || charset.name().startsWith("UTF-")) {
      return pass;
    }
    return pass.noting(
        List.of(
            "it is not UTF-8, and is read as "
                + charset.name()
                + ", which is a guess. \"encoding\" settles it."));
  }

  private FileSchema passAgain(Charset charset) throws IOException {
    try (InputStream in = packed.unpack(file, options.limits(), note -> {})) {
      return pass(in, charset);
    }
  }

  private FileSchema pass(InputStream unpacked, Charset charset) throws IOException {
    Container container = packed.in(charset);
    Sample sample =
        new Sample(
            container.decode(unpacked),
            container.scannedAs(),
            isWorkbook() ? SheetText.LINE_END : '\n',
            options);
    SplitOffsets marks = new SplitOffsets(container.splits() ? markSpacing : ONE_MARK_ONLY);
    if (isWorkbook()) {
      return sheetPass(sample, marks);
    }
    sample.refuseIfNoText();
    List<String> notes = new ArrayList<>();
    Optional<Dialect> json = JsonDetector.dialect(sample, name, options, notes::add);
    if (json.isEmpty()) {
      return delimitedPass(sample, container, marks);
    }
    boolean returnsEndLines = options.syntax().returnsEndLines().orElse(sample.hasLoneReturns());
    sample.endLinesAtReturns(returnsEndLines);
    return JsonDetector.run(
            sample,
            container.withReturnsEndLines(returnsEndLines),
            json.get(),
            options.limits(),
            marks)
        .noting(notes);
  }

  private FileSchema sheetPass(Sample sample, SplitOffsets marks) throws IOException {
    sample.grow();
    Grid grid = Grid.of(sample, SHEET).padded();
    FileSchema pass =
        new TableDetector(packed, Dialect.Format.XLSX, new Layout(grid, options), options)
            .run(sample.whole(), marks);
    boolean isUnsplit =
        pass.header().size() == 1
            && CutSearch.haveStructure(Lists.transform(grid.rows(), row -> row.cells().get(0)));
    return pass.noting(
        isUnsplit
            ? List.of(
                "its sheet has one column of text, whose cells seem to have parts. Split them in a spreadsheet, or with \"sql\".")
            : List.of());
  }

  private FileSchema delimitedPass(Sample sample, Container decoded, SplitOffsets marks)
      throws IOException {
    sample.grow();
    SyntaxSearch.Found found = new SyntaxSearch(sample, name, options.syntax()).run();
    sample.endLinesAtReturns(found.returnsEndLines());
    Container container = decoded.withReturnsEndLines(found.returnsEndLines());
    List<String> notes = new ArrayList<>();
    Optional<LineCuts> cuts = CutSearch.find(sample, found.trial(), options.syntax(), notes::add);
    FileSchema pass;
    if (cuts.isPresent()) {
      pass = cutPass(sample, container.withCuts(cuts.get()), cuts.get());
    } else {
      Syntax syntax =
          isNoDump
              ? found.trial().syntax()
              : DumpEscapes.apply(found.trial(), sample, options.syntax(), notes::add);
      Grid grid = Grid.of(sample, quotesAreText ? syntax.withQuote("") : syntax);
      // A line with parts is a record, and not the name of the only column.
      boolean startsWithARecord =
          syntax.delimiter() == Syntax.NO_DELIMITER
              && !grid.rows().isEmpty()
              && CutSearch.isARecord(grid.rows().get(0).cells().get(0));
      Layout layout =
          new Layout(
              grid,
              options,
              startsWithARecord
                  ? Optional.of(new TableStart(0, /* isHeader= */ false))
                  : Optional.empty());
      pass = tablePass(container, layout, container.endLines(sample.whole()), marks);
    }
    return pass.noting(notes);
  }

  private FileSchema cutPass(Sample uncut, Container container, LineCuts cuts) throws IOException {
    Sample sample =
        new Sample(
            container.cut(container.endLines(uncut.whole()), options.limits()),
            container.scannedAs(),
            '\n',
            options);
    sample.grow();
    ReadOptions.Syntax given = options.syntax();
    Syntax plain =
        new Syntax(
            LineCuts.DELIMITER,
            "",
            given.backslash().orElse(false),
            given.spaced().orElse(false),
            '\n',
            given.decodesEscapes());
    Syntax syntax =
        switch (cuts.kind()) {
          case SEPARATOR -> plain.withQuote(given.quote().orElse("\""));
          case DIRECTIVES ->
              plain.withQuote(given.quote().orElse(cuts.separator().equals("\t") ? "" : "\""));
          case WIDTHS, ALIGNED -> plain;
          case QUOTED_LINES -> new SyntaxSearch(sample, name, given).run().trial().syntax();
          case ACCESS_LOG -> Syntax.CSV.withDelimiter(' ').withBackslash(true);
        };
    Layout layout =
        new Layout(
            Grid.of(sample, quotesAreText ? syntax.withQuote("") : syntax),
            options,
            switch (cuts.kind()) {
              case DIRECTIVES -> Optional.of(new TableStart(0, /* isHeader= */ true));
              case ACCESS_LOG -> Optional.of(new TableStart(0, /* isHeader= */ false));
              default -> Optional.empty();
            });
    return tablePass(container, layout, sample.whole(), new SplitOffsets(ONE_MARK_ONLY));
  }

  private FileSchema tablePass(
      Container container, Layout layout, InputStream text, SplitOffsets marks) throws IOException {
    TableDetector table = new TableDetector(container, Dialect.Format.DELIMITED, layout, options);
    FileSchema schema = table.run(text, marks);
    isNoDump |= table.wasMisledByEscapes() && container.cuts() == null;
    wasMisledByQuotes = table.wasMisledByQuotes();
    return schema;
  }

  private boolean isWorkbook() {
    return packed.packing() == Container.Packing.WORKBOOK;
  }
}
