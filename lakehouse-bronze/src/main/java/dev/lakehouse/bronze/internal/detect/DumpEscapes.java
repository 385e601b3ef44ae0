package dev.lakehouse.bronze.internal.detect;

import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.csv.RecordScanner.Quotes;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Tells the text that PostgreSQL's COPY and MySQL's OUTFILE write from text in which a backslash is
 * just that. Such a dump has no backslash that escapes nothing, and it shows itself by {@code \N}
 * for null or by an escaped line end.
 */
final class DumpEscapes {
  static final String DOUBT =
      "it has backslashes as database dumps write them, and they are kept as they are. escape: copy decodes them, and escape: double says that they are text.";

  private static final Pattern DRIVE = Pattern.compile("\\b[A-Za-z]:\\\\[A-Za-z]");
  private static final Pattern ESCAPE = Pattern.compile("\\\\(.)", Pattern.DOTALL);

  private DumpEscapes() {}

  static Syntax apply(SyntaxTrial best, Sample sample, Pass pass) throws IOException {
    ReadOptions.Syntax given = pass.options.syntax();
    Syntax syntax = best.syntax();
    // Only a dump that was asked to do so encloses its fields, and one with tabs seldom was.
    boolean isEnclosed =
        given.quote().isPresent()
            || syntax.delimiter() != '\t'
            || 2 * best.quotedRows() > best.grid().size()
            || best.grid().rows().stream()
                .anyMatch(
                    row -> row.quotes() == Quotes.ENCLOSING && row.width() != row.literalWidth());
    Syntax decoding =
        (isEnclosed ? syntax : syntax.withQuote("")).withBackslash(true).withDecodes(true);
    if (given.backslash().isPresent()) {
      return given.decodesEscapes() ? decoding : syntax;
    }
    String text = sample.text();

    List<String> escaped = ESCAPE.matcher(text).results().map(escape -> escape.group(1)).toList();
    if (escaped.isEmpty() || !couldHaveWritten(text, syntax)) {
      return syntax;
    }
    String edge = Pattern.quote(String.valueOf(syntax.delimiter()));
    boolean hasNull =
        Pattern.compile("(?m)(?:^|" + edge + ")\\\\N(?:$|" + edge + ")|^\\\\\\.$")
            .matcher(text)
            .find();
    boolean joinsLines =
        (escaped.contains("\n") || (syntax.delimiter() == '\t' && escaped.contains("\t")))
            && fitOf(SyntaxTrial.of(Grid.of(sample, decoding))) > fitOf(best);
    if (hasNull || joinsLines) {
      pass.note(
          "it is taken for a database dump, so \\N is null and backslash escapes are decoded. \"escape\" settles it.");
      return decoding;
    }
    if (syntax.delimiter() == '\t'
        && text.indexOf('\\', text.indexOf('\n')) > 0
        && !syntax.backslash()) {
      pass.note(DOUBT);
    }
    return syntax;
  }

  /** Whether a dump could have all the backslashes of some text. */
  static boolean couldHaveWritten(String text, Syntax syntax) {
    String known = Syntax.ESCAPE_LETTERS + "N.\\\"'\n\r" + syntax.delimiter();
    return text.indexOf('\\') < 0
        || (ESCAPE.matcher(text).results().allMatch(escape -> known.contains(escape.group(1)))
            && !DRIVE.matcher(text).find());
  }

  /** Rows that would be passed over as titles count against it. */
  private static double fitOf(SyntaxTrial trial) {
    return trial.share() * (1 - (double) trial.start() / Math.max(1, trial.grid().size()));
  }
}
