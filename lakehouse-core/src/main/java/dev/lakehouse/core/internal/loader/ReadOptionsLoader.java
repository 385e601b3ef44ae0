package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static com.google.common.collect.Iterables.concat;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableList;
import com.google.common.primitives.Ints;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.text.Words;
import java.nio.charset.Charset;
import java.nio.file.FileSystems;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.PatternSyntaxException;

/** Loads the keys of a source that say how its files are read. */
public final class ReadOptionsLoader {
  private static final List<String> TEXT_KEYS =
      List.of("delimiter", "widths", "quote", "escape", "space_after_delimiter");
  private static final List<String> TABLE_KEYS =
      List.of("header", "header_rows", "short_rows", "extra_rows", "sheet");

  /** Reading a record's tree takes stack for each level. */
  private static final int DEEPEST_JSON = 1000;

  private static final int LARGEST_RECORD = 1_000_000_000;
  private static final int MOST_COLUMNS = 1_000_000;
  private static final int MOST_HEADER_ROWS = 10;

  static final List<String> KEYS =
      ImmutableList.<String>builder()
          .add("format", "encoding", "member", "records", "unwrap")
          .add("line_end", "skip_lines", "decimal", "limits")
          .addAll(concat(TEXT_KEYS, TABLE_KEYS))
          .build();

  private ReadOptionsLoader() {}

  /**
   * Options from keys that come from elsewhere than a file, as nested maps, lists and values.
   * Throws every mistake.
   */
  public static ReadOptions of(Map<String, ?> keys) {
    Setting given = new Keys(Collections.unmodifiableMap(keys)).given("options");
    ReadOptions options = load((keys.isEmpty() ? given.absent() : given).section("the options"));
    given.mistakes().throwIfAny();
    return options;
  }

  /**
   * Settings of plain text as the pipeline file would nest them. A list has commas, and a limit is
   * {@code limits.NAME}.
   */
  public static Map<String, Object> nest(Map<String, String> settings) {
    Map<String, Object> keys = new LinkedHashMap<>();
    Map<String, String> limits = new LinkedHashMap<>();
    settings.forEach(
        (key, value) -> {
          if (key.startsWith("limits.")) {
            limits.put(key.substring("limits.".length()), value);
            keys.put("limits", limits);
          } else if (key.equals("widths")) {
            keys.put(key, Splitter.on(',').trimResults().splitToList(value));
          } else {
            boolean isList = key.equals("header") && !value.matches("(?i)true|false");
            keys.put(key, isList ? Splitter.on(',').splitToList(value) : value);
          }
        });
    return keys;
  }

  static ReadOptions load(Section source) {
    Optional<String> format =
        source
            .get("format")
            .choice(
                "csv", "tsv", "json", "jsonl", "xml", "xlsx", "xls", "ods", "parquet", "orc",
                "avro");
    format.ifPresent(name -> refuseIdleKeys(source, name));
    return new ReadOptions(
        format,
        encoding(source.get("encoding")),
        glob(source.get("member")),
        source.get("sheet").text(),
        records(source.get("records")),
        source.get("unwrap").choice("debezium").isPresent(),
        syntax(source, format),
        lines(source),
        decimal(source.get("decimal")),
        limits(source.part("limits")),
        source.given(new TreeSet<>(KEYS)).stream()
            .map(setting -> setting.key() + "=" + setting.canonical())
            .collect(joining(" ")));
  }

  static Optional<Character> decimal(Setting setting) {
    return setting
        .choice(".", ",", "point", "comma")
        .map(mark -> mark.equals(",") || mark.equals("comma") ? ',' : '.');
  }

  private static void refuseIdleKeys(Section source, String format) {
    List<String> ofTrees = List.of("records", "unwrap");
    Iterable<String> idle =
        switch (format) {
          case "csv", "tsv" -> concat(List.of("sheet"), ofTrees);
          case "xlsx", "xls", "ods" -> concat(TEXT_KEYS, ofTrees);
          case "json", "jsonl" -> concat(TEXT_KEYS, TABLE_KEYS);
          case "xml" -> concat(TEXT_KEYS, TABLE_KEYS, List.of("unwrap", "skip_lines"));
          default -> concat(TEXT_KEYS, TABLE_KEYS, ofTrees);
        };
    source.refuseAny(idle, "has no effect on the format " + format + ". Remove it.");
  }

  private static ReadOptions.Syntax syntax(Section source, Optional<String> format) {
    Optional<String> between = delimiter(source.get("delimiter"));
    Optional<Character> delimiter =
        between
            .or(() -> format.filter("tsv"::equals).map(tsv -> "\t"))
            .filter(text -> text.matches("\\p{ASCII}"))
            .map(text -> text.charAt(0));
    if (between.isPresent() && source.has("widths")) {
      source.refuse("widths", "does not go with \"delimiter\". Remove one of them.");
    }
    Optional<String> escape = source.get("escape").choice("double", "backslash", "copy");
    Setting quoting = source.get("quote");
    Optional<String> quote =
        quoting
            .text()
            .filter(text -> text.isEmpty() || text.equalsIgnoreCase("none"))
            .map(none -> "")
            .or(() -> character(quoting));
    if (delimiter.isPresent() && quote.orElse("\"").equals(delimiter.get().toString())) {
      source.refuse("delimiter", "is also the quote character. Change one of them.");
    }
    return new ReadOptions.Syntax(
        delimiter,
        quote,
        escape.map(kind -> !kind.equals("double")),
        source.get("space_after_delimiter").choice("skip", "keep").map("skip"::equals),
        source.get("line_end").choice("lf", "crlf", "cr").map("cr"::equals),
        escape.filter("copy"::equals).isPresent(),
        between.filter(text -> delimiter.isEmpty()),
        widths(source.get("widths")));
  }

  private static ReadOptions.Lines lines(Section source) {
    Setting header = source.get("header");
    source.refuseBeside(
        "header_rows", "header", "does not go with \"header\". Remove one of them.");
    return new ReadOptions.Lines(
        source.get("skip_lines").wholeNumber().map(Ints::saturatedCast),
        header.isList() ? Optional.of(false) : header.flag(),
        header.isList() ? header.texts() : ImmutableList.of(),
        source.get("short_rows").choice("quarantine", "pad").map("pad"::equals),
        source.get("extra_rows").chooses("quarantine", "load"),
        source.get("header_rows").count(MOST_HEADER_ROWS));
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
    return setting
        .unless(
            reader.apply(setting),
            given -> given < 1 || given > most,
            "must be between 1 and " + Words.number(most) + ".")
        .map(Long::intValue);
  }

  private static Optional<String> character(Setting setting) {
    return setting.unless(
        setting.text().map(ReadOptionsLoader::spelledOut),
        text -> !text.matches("[\\x01-\\x7f&&[^\\r\\n]]"),
        "must be one ASCII character, such as '\"', or none.");
  }

  private static Optional<String> delimiter(Setting setting) {
    return setting
        .unless(
            setting.text().map(ReadOptionsLoader::spelledOut),
            text -> !text.matches("[^\\x00\\r\\n]{1,20}"),
            "must be the text between two fields, such as \";\", \"::\" or tab; or none.")
        .map(text -> text.equalsIgnoreCase("none") ? "\0" : text);
  }

  private static String spelledOut(String text) {
    if (text.equalsIgnoreCase("tab") || text.equals("\\t")) {
      return "\t";
    }
    return text.equalsIgnoreCase("space") ? " " : text;
  }

  private static ImmutableList<Integer> widths(Setting setting) {
    List<String> given = setting.texts();
    if (!given.stream().allMatch(text -> text.matches("[1-9][0-9]{0,4}"))) {
      setting.refuse("must list how many characters each field has, as in [8, 20, 6].");
      return ImmutableList.of();
    }
    return given.stream().map(Integer::valueOf).collect(toImmutableList());
  }

  private static Optional<String> records(Setting setting) {
    return setting.matching(
        "[^.]+(\\.[^.]+)*", any -> "must be the path of an array, such as data or result.items.");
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
