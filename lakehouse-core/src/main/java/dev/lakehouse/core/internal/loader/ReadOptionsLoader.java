package dev.lakehouse.core.internal.loader;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.primitives.Ints;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.text.Words;
import java.nio.charset.Charset;
import java.nio.file.FileSystems;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/** Loads the keys of a source that say how its files are read. */
public final class ReadOptionsLoader {
  private static final List<String> TEXT_KEYS =
      List.of("delimiter", "quote", "escape", "space_after_delimiter");
  private static final List<String> TABLE_KEYS =
      List.of("header", "short_rows", "extra_rows", "sheet");
  private static final List<String> LIMIT_KEYS =
      List.of("record_size", "columns", "json_depth", "unpacked_size", "workbook_text");

  /** Reading a record's tree takes stack for each level. */
  private static final int DEEPEST_JSON = 1000;

  private static final int LARGEST_RECORD = 1_000_000_000;
  private static final int MOST_COLUMNS = 1_000_000;

  static final List<String> KEYS =
      Stream.of(
              List.of(
                  "format", "encoding", "member", "line_end", "skip_lines", "decimal", "limits"),
              TEXT_KEYS,
              TABLE_KEYS)
          .flatMap(List::stream)
          .toList();

  private ReadOptionsLoader() {}

  /**
   * Options from keys that come from elsewhere than a file, as nested maps, lists and values.
   * Throws every mistake.
   */
  public static ReadOptions of(Map<String, ?> keys) {
    Mistakes mistakes = new Mistakes(null);
    Setting given =
        new Setting(
            mistakes,
            "options",
            "the call",
            YamlNode.NOWHERE,
            keys.isEmpty() ? null : YamlNode.of(keys));
    ReadOptions options = load(given.section("the options", KEYS));
    mistakes.throwIfAny();
    return options;
  }

  static ReadOptions load(Section source) {
    Optional<String> format =
        source.get("format").choice("csv", "tsv", "json", "jsonl", "xlsx", "parquet", "orc");
    format.ifPresent(name -> refuseIdleKeys(source, name));
    return new ReadOptions(
        format,
        encoding(source.get("encoding")),
        glob(source.get("member")),
        source.get("sheet").text(),
        syntax(source, format),
        lines(source),
        decimal(source.get("decimal")),
        limits(source.get("limits").section("the limits of " + source.description(), LIMIT_KEYS)),
        KEYS.stream()
            .sorted()
            .map(source::get)
            .filter(Setting::isPresent)
            .map(setting -> setting.key() + "=" + setting.canonical())
            .collect(joining(" ")));
  }

  static Optional<Character> decimal(Setting setting) {
    return setting
        .choice(".", ",", "point", "comma")
        .map(mark -> mark.equals(",") || mark.equals("comma") ? ',' : '.');
  }

  private static void refuseIdleKeys(Section source, String format) {
    Stream<String> idle =
        switch (format) {
          case "csv", "tsv" -> Stream.of("sheet");
          case "xlsx" -> TEXT_KEYS.stream();
          default -> Stream.concat(TEXT_KEYS.stream(), TABLE_KEYS.stream());
        };
    idle.map(source::get)
        .filter(Setting::isPresent)
        .forEach(
            setting -> setting.refuse("has no effect on the format " + format + ". Remove it."));
  }

  private static ReadOptions.Syntax syntax(Section source, Optional<String> format) {
    Optional<Character> delimiter =
        character(source.get("delimiter"), "\";\" or tab")
            .or(() -> format.filter("tsv"::equals).map(tsv -> '\t'));
    Setting quoting = source.get("quote");
    Optional<String> quote =
        quoting
            .text()
            .filter(text -> text.isEmpty() || text.equalsIgnoreCase("none"))
            .map(none -> "")
            .or(() -> character(quoting, "'\"', or none").map(String::valueOf));
    if (delimiter.isPresent() && quote.orElse("\"").equals(delimiter.get().toString())) {
      source.get("delimiter").refuse("is also the quote character. Change one of them.");
    }
    return new ReadOptions.Syntax(
        delimiter,
        quote,
        source.get("escape").choice("double", "backslash").map("backslash"::equals),
        source.get("space_after_delimiter").choice("skip", "keep").map("skip"::equals),
        source.get("line_end").choice("lf", "crlf", "cr").map("cr"::equals));
  }

  private static ReadOptions.Lines lines(Section source) {
    Setting header = source.get("header");
    return new ReadOptions.Lines(
        source.get("skip_lines").wholeNumber().map(Ints::saturatedCast),
        header.isList()
            ? Optional.of(false)
            : header.choice("true", "false").map(Boolean::parseBoolean),
        header.isList() ? header.texts() : ImmutableList.of(),
        source.get("short_rows").choice("quarantine", "pad").map("pad"::equals),
        source.get("extra_rows").choice("quarantine", "load").filter("load"::equals).isPresent());
  }

  private static ReadLimits limits(Section limits) {
    ReadLimits usual = ReadLimits.DEFAULT;
    return new ReadLimits(
        within(limits.get("record_size"), Setting::size, LARGEST_RECORD).orElse(usual.recordSize()),
        within(limits.get("columns"), Setting::wholeNumber, MOST_COLUMNS).orElse(usual.columns()),
        within(limits.get("json_depth"), Setting::wholeNumber, DEEPEST_JSON)
            .orElse(usual.jsonDepth()),
        limits.get("unpacked_size").size().orElse(usual.unpackedSize()),
        limits.get("workbook_text").size().orElse(usual.workbookText()));
  }

  private static Optional<Integer> within(
      Setting setting, Function<Setting, Optional<Long>> reader, int most) {
    Optional<Long> given = reader.apply(setting);
    if (given.isPresent() && (given.get() < 1 || given.get() > most)) {
      setting.refuse("must be between 1 and " + Words.number(most) + ".");
      return Optional.empty();
    }
    return given.map(Long::intValue);
  }

  private static Optional<Character> character(Setting setting, String examples) {
    Optional<String> given =
        setting
            .text()
            .map(text -> text.equalsIgnoreCase("tab") || text.equals("\\t") ? "\t" : text)
            .map(text -> text.equalsIgnoreCase("space") ? " " : text);
    if (given.isPresent() && !given.get().matches("[\\x01-\\x7f&&[^\\r\\n]]")) {
      setting.refuse("must be one ASCII character, such as " + examples + ".");
      return Optional.empty();
    }
    return given.map(text -> text.charAt(0));
  }

  private static Optional<Charset> encoding(Setting setting) {
    Optional<String> name = setting.text();
    try {
      return name.map(Charset::forName);
    } catch (IllegalArgumentException unknown) {
      setting.refuse(
          "cannot be "
              + Words.quote(name.orElseThrow())
              + ". Name an encoding such as UTF-8, UTF-16, windows-1252 or Shift_JIS.");
      return Optional.empty();
    }
  }

  private static Optional<String> glob(Setting setting) {
    Optional<String> glob = setting.text();
    try {
      glob.ifPresent(text -> FileSystems.getDefault().getPathMatcher("glob:" + text));
      return glob;
    } catch (PatternSyntaxException e) {
      setting.refuse(
          "is not a valid glob: " + e.getDescription() + ". Use *, **, ?, [abc] and {a,b}.");
      return Optional.empty();
    }
  }
}
