package dev.lakehouse.bronze.internal.detect;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.CharMatcher;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.xml.XmlPaths;
import dev.lakehouse.bronze.internal.format.xml.XmlTrees;
import dev.lakehouse.bronze.internal.unpack.Encodings;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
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

  private final Pass pass;
  private final ReadOptions options;
  private final Set<String> keys = new LinkedHashSet<>();

  private final TreeEvidence evidence;

  XmlDetector(Pass pass) {
    this.pass = pass;
    options = pass.options;
    evidence = new TreeEvidence(pass);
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
    Dialect.Wrapper wrapper =
        options.records().map(path -> new Dialect.Wrapper(path, 0, null)).orElse(null);
    Dialect dialect = Dialect.of(Dialect.Format.XML).withWrapper(wrapper);
    try (XmlTrees trees =
        new XmlTrees(pass.stretch(dialect, List.of(), SplitOffset.START), List.of())) {
      while (next(trees)) {
        pass.addUnmarked();
        add(trees);
      }
      if (wrapper == null) {
        advice()
            .ifPresent(how -> pass.note("it wraps its records, and is read as 1 record." + how));
      } else if (pass.records() == 0 && !trees.sawErased()) {
        noteNoRecords(trees, wrapper.path());
      }
    }
    return evidence
        .schema(dialect, keys)
        .withMarks(pass.records() == 0 ? List.of() : List.of(SplitOffset.START));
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
    return XmlOutline.recordPaths(pass).stream()
        .findFirst()
        .map(path -> " For a row each, set records: " + Words.quote(path) + ".");
  }

  /** XML cannot tell an empty list from one with another name, so this is never silent. */
  private void noteNoRecords(XmlTrees trees, String path) throws IOException {
    String lack = "it has no element " + Words.quote(path) + ", which \"records\" names";
    List<String> others = XmlOutline.recordPaths(pass);
    String parent = path.replaceFirst("[^.]*$", "");
    if (!trees.sawAnEmptyList()
        || (!parent.isEmpty() && others.stream().anyMatch(other -> other.startsWith(parent)))) {
      throw RecordPaths.refusal(lack, others);
    }
    pass.note(lack + ", and is read as empty.");
  }

  private void add(XmlTrees trees) throws UnreadableFile {
    for (Map.Entry<String, JsonNode> field : requireNonNull(trees.object()).properties()) {
      String key = field.getKey();
      JsonNode value = field.getValue();
      keys.add(key);
      if (trees.lookup().isAValue(value)) {
        value.fieldNames().forEachRemaining(part -> keys.add(XmlPaths.plain(key + "." + part)));
      }
      add(XmlPaths.plain(key), value, trees.line());
    }
    pass.checkColumns(keys.size(), "its XML has", "different name");
  }

  private void add(String path, JsonNode value, long line) {
    if (value.isArray()) {
      value.forEach(element -> add(path, element, line));
    } else if (value.isObject()) {
      for (Map.Entry<String, JsonNode> field : value.properties()) {
        String inner = XmlPaths.plain(path + "." + field.getKey());
        if (!inner.equals(path)) {
          evidence.addPath(inner);
        }
        add(inner, field.getValue(), line);
      }
    } else {
      evidence.add(path, value, line);
    }
  }
}
