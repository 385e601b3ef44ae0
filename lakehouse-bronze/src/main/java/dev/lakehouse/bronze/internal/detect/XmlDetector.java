package dev.lakehouse.bronze.internal.detect;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.CharMatcher;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.format.xml.XmlPaths;
import dev.lakehouse.bronze.internal.format.xml.XmlTrees;
import dev.lakehouse.bronze.internal.unpack.Encodings;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.bronze.internal.unpack.Xml;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.store.PortablePath;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Recognizes XML, and detects its schema. Its header is the attributes and children of all its
 * records.
 */
final class XmlDetector {
  private static final Pattern DECLARED_ENCODING =
      Pattern.compile("<\\?xml[^>]*?\\sencoding\\s*=\\s*[\"']([A-Za-z][\\w.-]*)");
  private static final Pattern START = Pattern.compile("\\s*+<[?!\\p{L}_]");

  /** Some tables have a header such as {@code <DATE>,<TIME>}, so a tag must also end. */
  private static final Pattern SURE_START =
      Pattern.compile(
          "(?s)\\s*+<(\\?xml|!--|!DOCTYPE|[\\p{L}_][\\w:.-]*+(\\s++[\\w:.-]++\\s*+=|\\s*+/>|>\\s*+<.*?(</|/>)))");

  private static final Pattern HTML =
      Pattern.compile(
          "(?is)\\s*+(<\\?[^>]*+>\\s*+)?(<!--.*?-->\\s*+)?<(!doctype\\s++)?(html|head|body|meta|style|div)[\\s>]");
  private static final Pattern HTML_CELL = Pattern.compile("(?i)<t[dh][\\s>]");
  private static final Pattern OTHER_NAME =
      Pattern.compile(
          "(?is).*\\.(csv|tsv|json|jsonl|ndjson|geojson|xlsx?|ods|parquet|orc|avro|zip|html?|log)");
  private static final Pattern SPREADSHEET =
      Pattern.compile("<(\\w+:)?Workbook\\s[^>]*:office:spreadsheet|<office:document\\s");

  /** More would fill the ledger. */
  private static final int MOST_NESTED = 2000;

  private final Path file;
  private final Container container;
  private final ReadOptions options;
  private final Set<String> keys = new LinkedHashSet<>();
  private final Set<String> nested = new TreeSet<>();
  private final TreeEvidence evidence;

  XmlDetector(Path file, Container container, ReadOptions options) {
    this.file = file;
    this.container = container;
    this.options = options;
    evidence = new TreeEvidence(options.limits().columns());
  }

  /**
   * The text's encoding, if it is XML by the options or by its first bytes. Under the name of
   * another format, it is more likely the error page of a download.
   */
  static Optional<Charset> encodingIfXml(String name, byte[] head, ReadOptions options)
      throws UnreadableFile {
    boolean isNamed = options.format().equals(Optional.of("xml"));
    if (!isNamed && (options.format().isPresent() || options.syntax().splitsFields())) {
      return Optional.empty();
    }
    Optional<Charset> known = Encodings.known(head, options.encoding());
    String text =
        CharMatcher.is('\ufeff').trimLeadingFrom(new String(head, known.orElse(ISO_8859_1)));
    boolean endsInXml = name.toLowerCase(Locale.ROOT).endsWith(".xml");
    boolean isXml = isNamed || (endsInXml ? START : SURE_START).matcher(text).lookingAt();
    if (isXml && SPREADSHEET.matcher(text).find()) {
      throw new UnreadableFile(
          "it is a spreadsheet that is saved as plain XML. Save it as .xlsx, .ods or CSV.");
    }
    if (!isXml
        || (!isNamed
            && (HTML.matcher(text).lookingAt()
                || OTHER_NAME.matcher(name).matches()
                || options.unwrapsDebezium()
                || options.lines().hasHeader().isPresent()
                || options.lines().skipped().isPresent()
                || (!endsInXml
                    && text.stripLeading().regionMatches(true, 0, "<table", 0, 6)
                    && HTML_CELL.matcher(text).find())))) {
      return Optional.empty();
    }
    Matcher declared = DECLARED_ENCODING.matcher(text);
    if (known.isPresent() || !declared.lookingAt()) {
      return Optional.of(known.orElse(UTF_8));
    }
    if (!Charset.isSupported(declared.group(1))) {
      throw new UnreadableFile(
          "its XML declares the encoding "
              + Words.quote(declared.group(1))
              + ", which Java lacks. Name another with \"encoding\".");
    }
    // A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    boolean isMisnamed = declared.group(1).toLowerCase(Locale.ROOT).matches("utf-?16|unicode");
    return Optional.of(isMisnamed ? UTF_8 : Charset.forName(declared.group(1)));
  }

  FileSchema run() throws IOException {
    ReadLimits limits = options.limits();
    Dialect dialect = Dialect.ofXml(options.records());
    SplitOffset start = new SplitOffset(0, 1);
    Stretch whole =
        new Stretch(
            new PortablePath(file), container, dialect, limits, List.of(), start, Long.MAX_VALUE);
    List<String> notes = new ArrayList<>();
    long records = 0;
    try (XmlTrees trees = new XmlTrees(whole, List.of())) {
      while (next(trees)) {
        records++;
        add(trees);
      }
      if (options.records().isEmpty()) {
        advice()
            .ifPresent(
                advice -> notes.add("it wraps its records, and is read as 1 record." + advice));
      } else if (records == 0 && !trees.sawErased()) {
        notes.add(noteOnNoRecords(trees));
      }
    }
    return new FileSchema(
        container,
        dialect,
        limits,
        List.copyOf(keys),
        nested.size() > MOST_NESTED ? null : List.copyOf(nested),
        records,
        records == 0 ? List.of() : List.of(start),
        evidence.verdicts(),
        notes);
  }

  private boolean next(XmlTrees trees) throws IOException {
    try {
      return trees.next();
    } catch (UnreadableFile e) {
      throw options.records().isEmpty()
              && String.valueOf(e.getMessage()).contains("\"record_size\"")
          ? new UnreadableFile(e.getMessage() + advice().orElse(""))
          : e;
    }
  }

  private Optional<String> advice() throws IOException {
    return XmlOutline.recordPaths(file, container, options.limits()).stream()
        .findFirst()
        .map(path -> " For a row each, set records: " + Words.quote(path) + ".");
  }

  /** XML cannot tell an empty list from one with another name, so this is never silent. */
  private String noteOnNoRecords(XmlTrees trees) throws IOException {
    String lack =
        "it has no element "
            + Words.quote(options.records().orElseThrow())
            + ", which \"records\" names";
    List<String> others = XmlOutline.recordPaths(file, container, options.limits());
    String parent = options.records().orElseThrow().replaceFirst("[^.]*$", "");
    if (trees.sawAnEmptyList()
        && others.stream().noneMatch(path -> !parent.isEmpty() && path.startsWith(parent))) {
      return lack + ", and is read as empty.";
    }
    throw new UnreadableFile(
        lack
            + ". "
            + (others.isEmpty()
                ? "Correct the key, or narrow \"files\"."
                : "It has " + Words.some(others) + "."));
  }

  private void add(XmlTrees trees) throws UnreadableFile {
    for (Map.Entry<String, JsonNode> field : trees.object().properties()) {
      keys.add(field.getKey());
      if (trees.lookup().isAValue(field.getValue())) {
        field
            .getValue()
            .fieldNames()
            .forEachRemaining(part -> keys.add(XmlPaths.plain(field.getKey() + "." + part)));
      }
      add(XmlPaths.plain(field.getKey()), field.getValue(), trees.line());
    }
    if (keys.size() > options.limits().columns()) {
      throw Xml.tooManyNames(options.limits());
    }
  }

  private void add(String path, JsonNode value, long line) {
    if (value.isArray()) {
      value.forEach(element -> add(path, element, line));
    } else if (value.isObject()) {
      for (Map.Entry<String, JsonNode> field : value.properties()) {
        String inner = XmlPaths.plain(path + "." + field.getKey());
        if (nested.size() <= MOST_NESTED && !inner.equals(path)) {
          nested.add(inner);
        }
        add(inner, field.getValue(), line);
      }
    } else {
      evidence.add(path, value, line);
    }
  }
}
