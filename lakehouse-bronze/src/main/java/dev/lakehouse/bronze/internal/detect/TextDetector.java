package dev.lakehouse.bronze.internal.detect;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Lists;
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
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.input.CloseShieldInputStream;

/**
 * Detects the schema of one text. It is read once, unless its end contradicts what its start
 * suggested about encoding, escapes or quotes.
 */
final class TextDetector {
  private static final Syntax SHEET =
      Syntax.CSV.withDelimiter(SheetText.DELIMITER).withQuote("").withLineEnd(SheetText.LINE_END);

  private final String name;

  /** Each pass starts from this one, which knows only how the text is packed. */
  private final Pass packed;

  private final ReadOptions options;
  private boolean isNoDump;
  private boolean wasMisledByQuotes;
  private boolean quotesAreText;

  TextDetector(String name, Pass packed) {
    this.name = name;
    this.packed = packed;
    options = packed.options;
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
        packed.isOfSheet() ? Optional.of(UTF_8) : Encodings.known(head, options.encoding());
    Optional<Charset> settled = known.or(() -> recorded);
    EncodingSample sample = new EncodingSample(whole);
    InputStream in = settled.isPresent() ? whole : sample;
    byte[] early = EncodingSample.of(head, head.length < FormatDetector.HEAD);
    Charset expected = settled.isPresent() ? settled.get() : Encodings.guess(early);
    FileSchema schema = read(in, packed.in(expected));
    in.transferTo(OutputStream.nullOutputStream());
    Charset charset =
        settled.isPresent() || Arrays.equals(early, sample.bytes())
            ? expected
            : Encodings.guess(sample.bytes());
    if (!charset.equals(expected) || isNoDump) {
      schema = readAgain(charset);
    }
    if (wasMisledByQuotes) {
      quotesAreText = true;
      schema = readAgain(charset);
    }
    if (!schema.container().splits()) {
      // Tasks cannot share such a text, so only its first record is marked.
      schema = schema.withMarks(schema.marks().stream().limit(1).toList());
    }
    if (known.isPresent() || charset.name().startsWith("UTF-")) {
      return schema;
    }
    return schema.noting(
        List.of(
            "it is not UTF-8, and is read as "
                + charset.name()
                + ", which is a guess. \"encoding\" settles it."));
  }

  private FileSchema readAgain(Charset charset) throws IOException {
    try (InputStream in = packed.container.unpack(packed.file, options.limits(), note -> {})) {
      return read(in, packed.in(charset));
    }
  }

  private FileSchema read(InputStream unpacked, Pass pass) throws IOException {
    Sample sample = new Sample(pass.container.decode(unpacked), pass);
    if (pass.isOfSheet()) {
      return readSheet(sample, pass);
    }
    sample.refuseIfNoText();
    JsonDetector json = new JsonDetector(pass, sample);
    return json.recognizes(name) ? json.run() : readDelimited(sample, pass);
  }

  private static FileSchema readSheet(Sample sample, Pass pass) throws IOException {
    sample.grow();
    Grid grid = Grid.of(sample, SHEET).padded();
    FileSchema schema =
        new TableDetector(pass, new Layout(grid, pass, Optional.empty())).run(sample);
    if (schema.header().size() == 1
        && CutSearch.haveStructure(Lists.transform(grid.rows(), Grid.Row::first))) {
      return schema.noting(
          List.of(
              "its sheet has one column of text, whose cells seem to have parts. Split them in a spreadsheet, or with \"sql\"."));
    }
    return schema;
  }

  private FileSchema readDelimited(Sample sample, Pass pass) throws IOException {
    sample.grow();
    SyntaxTrial best = new SyntaxSearch(sample, name, options.syntax()).run();
    Optional<LineCuts> cuts = CutSearch.find(sample, best, pass);
    if (cuts.isPresent()) {
      return readCut(sample, pass, cuts.get());
    }
    Grid grid = gridOf(sample, isNoDump ? best.syntax() : DumpEscapes.apply(best, sample, pass));
    // A line with parts is a record, and not the name of the only column.
    boolean startsWithARecord =
        grid.syntax().delimiter() == Syntax.NO_DELIMITER
            && !grid.rows().isEmpty()
            && CutSearch.isARecord(grid.row(0).first());
    return readTable(sample, pass, grid, startsWithARecord ? Optional.of(false) : Optional.empty());
  }

  private FileSchema readCut(Sample uncut, Pass pass, LineCuts cuts) throws IOException {
    pass.container = pass.container.withCuts(cuts);
    Sample sample = new Sample(pass.container.cut(uncut.from(0), options.limits()), pass);
    sample.grow();
    ReadOptions.Syntax given = options.syntax();
    Syntax usual = Syntax.of(LineCuts.DELIMITER, given);
    Syntax syntax =
        switch (cuts.kind()) {
          case SEPARATOR -> usual;
          case DIRECTIVES ->
              cuts.separator().equals("\t") ? usual.withQuote(given.quote().orElse("")) : usual;
          case WIDTHS, ALIGNED -> usual.withQuote("");
          case QUOTED_LINES -> new SyntaxSearch(sample, name, given).best().syntax();
          case ACCESS_LOG -> Syntax.CSV.withDelimiter(' ').withBackslash(true);
        };
    Optional<Boolean> hasHeader =
        switch (cuts.kind()) {
          case DIRECTIVES -> Optional.of(true);
          case ACCESS_LOG -> Optional.of(false);
          default -> Optional.empty();
        };
    return readTable(sample, pass, gridOf(sample, syntax), hasHeader);
  }

  private Grid gridOf(Sample sample, Syntax syntax) throws IOException {
    return Grid.of(sample, quotesAreText ? syntax.withQuote("") : syntax);
  }

  private FileSchema readTable(Sample sample, Pass pass, Grid grid, Optional<Boolean> hasHeader)
      throws IOException {
    TableDetector table = new TableDetector(pass, new Layout(grid, pass, hasHeader));
    FileSchema schema = table.run(sample);
    isNoDump |= table.wasMisledByEscapes && pass.container.cuts() == null;
    wasMisledByQuotes = table.wasMisledByQuotes;
    return schema;
  }
}
