package dev.lakehouse.bronze.internal.detect;

import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Tries the usual syntaxes on a sample, and takes the one that gives the most regular table with
 * the cleanest cells.
 */
record SyntaxSearch(Sample sample, String name, ReadOptions.Syntax given) {
  private static final String USUAL = "\t;|,";

  /**
   * Delimiters that are common inside values, or rare as delimiters, and must split nearly every
   * line alike.
   */
  private static final String RARE = "\u0001\u001f~^ :";

  /**
   * No other delimiter is tried once one splits this share of the rows, from the first on, into
   * {@link #WIDE} fields or more.
   */
  private static final double BEYOND_DOUBT = 0.95;

  private static final int WIDE = 20;

  /** Scales the score of a table that starts further down than another delimiter's. */
  private static final double LATE_START_PENALTY = 0.6;

  /** Scales the score of the delimiter that the file's name suggests. */
  private static final double NAME_BONUS = 1.3;

  /** Finds the syntax, and settles the sample's line ends. */
  SyntaxTrial run() throws IOException {
    boolean returns = given.returnsEndLines().orElse(sample.hasLoneReturns());
    sample.endLinesAtReturns(returns);
    SyntaxTrial best = best();
    if (returns && given.returnsEndLines().isEmpty() && sample.hasLineFeeds()) {
      // With both kinds in one file, the returns may also be text inside fields.
      sample.endLinesAtReturns(false);
      SyntaxTrial without = best();
      if (without.share() >= best.share()
          && (without.width() == best.width() || without.share() > best.share())) {
        return without;
      }
      sample.endLinesAtReturns(true);
    }
    return best;
  }

  /** Finds the syntax for the line ends that the sample has. */
  SyntaxTrial best() throws IOException {
    Optional<Character> named = given.delimiter().or(sample::declaredDelimiter);
    if (named.isPresent()) {
      return trial(named.get());
    }
    List<SyntaxTrial> trials =
        trials(USUAL).stream().filter(trial -> !trial.isOneColumn()).toList();
    long earliestStart =
        trials.stream()
            .filter(SyntaxTrial::fitsMostRows)
            .mapToLong(SyntaxTrial::steadyFrom)
            .min()
            .orElse(Long.MAX_VALUE);
    Optional<SyntaxTrial> usual =
        trials.stream().max(Comparator.comparingDouble(trial -> score(trial, earliestStart)));
    if (usual.isPresent() && usual.get().fitsMostRows() && usual.get().start() == 0) {
      return usual.get();
    }
    Optional<SyntaxTrial> chosen =
        trials(RARE).stream().filter(SyntaxTrial::isConvincing).findFirst().or(() -> usual);
    return chosen.isPresent() ? chosen.get() : trial(Syntax.NO_DELIMITER);
  }

  private List<SyntaxTrial> trials(String delimiters) throws IOException {
    String text = sample.text();
    List<SyntaxTrial> trials = new ArrayList<>();
    for (int i = 0; i < delimiters.length(); i++) {
      if (text.indexOf(delimiters.charAt(i)) >= 0) {
        SyntaxTrial trial = trial(delimiters.charAt(i));
        if (trial.start() == 0 && trial.share() >= BEYOND_DOUBT && trial.width() >= WIDE) {
          return List.of(trial);
        }
        trials.add(trial);
      }
    }
    return trials;
  }

  /** The best use of one delimiter. Whatever departs from RFC 4180 has to earn its place. */
  private SyntaxTrial trial(char delimiter) throws IOException {
    String text = sample.text();
    SyntaxTrial best = trial(Syntax.of(delimiter, given));
    if (given.spaced().isEmpty()) {
      best = trySpaces(best, text);
    }
    if (given.quote().isEmpty()) {
      best = trySingleQuotes(best, text);
    }
    if (given.backslash().isEmpty()) {
      best = tryBackslashes(best, text);
    }
    return best;
  }

  private SyntaxTrial trial(Syntax syntax) throws IOException {
    return SyntaxTrial.of(Grid.of(sample, syntax));
  }

  private SyntaxTrial trySpaces(SyntaxTrial best, String text) throws IOException {
    char delimiter = best.syntax().delimiter();
    if (!text.contains(delimiter + " ") || (delimiter != ' ' && !best.isSpaced())) {
      return best;
    }
    SyntaxTrial spaced = trial(best.syntax().withSpaced(true));
    return delimiter != ' ' || spaced.share() >= best.share() ? spaced : best;
  }

  private SyntaxTrial trySingleQuotes(SyntaxTrial best, String text) throws IOException {
    char delimiter = best.syntax().delimiter();
    boolean opensAField =
        Stream.of(delimiter + "'", delimiter + " '", "\n'").anyMatch(("\n" + text)::contains);
    if (!opensAField) {
      return best;
    }
    SyntaxTrial single = trial(best.syntax().withQuote("'"));
    if (text.contains("\\'") && given.backslash().isEmpty()) {
      single = better(single, trial(single.syntax().withBackslash(true)));
    }
    boolean habitual =
        2 * single.quotedRows() >= single.grid().size() && single.share() >= 0.9 * best.share();
    return single.quotedRows() > best.quotedRows() && (habitual || single.share() > best.share())
        ? single
        : best;
  }

  private SyntaxTrial tryBackslashes(SyntaxTrial best, String text) throws IOException {
    Syntax syntax = best.syntax();
    boolean hasEscapes =
        text.contains("\\" + syntax.delimiter())
            || (!syntax.quote().isEmpty() && text.contains("\\" + syntax.quote()));
    return hasEscapes ? better(best, trial(syntax.withBackslash(true))) : best;
  }

  private static SyntaxTrial better(SyntaxTrial usual, SyntaxTrial other) {
    return other.share() > usual.share() ? other : usual;
  }

  private double score(SyntaxTrial trial, long earliestStart) {
    boolean suitsName = trial.syntax().delimiter() == '\t' && name.matches("(?is).*\\.(tsv|tab)");
    return trial.quality()
        * (suitsName ? NAME_BONUS : 1)
        * (trial.steadyFrom() > earliestStart ? LATE_START_PENALTY : 1);
  }
}
