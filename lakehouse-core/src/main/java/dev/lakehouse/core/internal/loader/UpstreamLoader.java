package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.database.Database;
import dev.lakehouse.core.internal.database.TableName;
import dev.lakehouse.core.internal.external.JavaCode;
import dev.lakehouse.core.internal.pipeline.DatabaseExport;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.pipeline.Upstream;
import dev.lakehouse.core.text.Secrets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/**
 * Loads {@code jdbc}, {@code kafka}, {@code delta} and {@code dataset}. No message quotes an
 * address, which may hold a password.
 */
final class UpstreamLoader {
  private static final List<String> KEYS = List.of("jdbc", "kafka", "delta", "dataset");

  private static final String REGISTRY = "schema_registry";

  /** The keys for files that hold for a topic's values too. */
  private static final Set<String> FOR_VALUES =
      Set.of("format", "encoding", "unwrap", "delimiter", "quote", "escape", "header", "limits");

  /** Exactly once rests on these. */
  private static final Pattern OWN_SETTINGS =
      Pattern.compile(
          "bootstrap\\.servers|isolation\\.level|enable\\.auto\\.commit|auto\\.offset\\.reset|allow\\.auto\\.create\\.topics|(key|value)\\.deserializer");

  private static final Pattern JAAS_SECRET =
      Pattern.compile("(?i)(?:password|secret)\\s*=\\s*(\"[^\"]*|'[^']*|[^\\s;]+)");

  private UpstreamLoader() {}

  static boolean isAsked(Section source) {
    return !source.given(KEYS).isEmpty();
  }

  /** Empty for a source of files, and after a mistake. */
  static Optional<Upstream> load(Section source, ReadOptions options, Path folder) {
    Optional<JavaCode> dataset = CodeLoader.load(source, "dataset", Function.class);
    List<Setting> given = source.given(KEYS);
    if (given.isEmpty()) {
      return Optional.empty();
    }
    String kind = given.get(0).key();
    source.refuseAny(
        Iterables.filter(Iterables.concat(KEYS, List.of("files")), key -> !key.equals(kind)),
        "stands beside " + quote(kind) + ". Give each a source of its own.");
    source.refuseAny(
        Iterables.filter(
            Iterables.concat(ReadOptionsLoader.KEYS, List.of("same_content")),
            key -> !key.equals("decimal") && !(kind.equals("kafka") && FOR_VALUES.contains(key))),
        "has no effect beside " + quote(kind) + ". Remove it.");
    Setting delta = source.get("delta");
    return Stream.<Optional<Upstream>>of(
            jdbc(source),
            kafka(source, options),
            dataset.map(reader -> new Upstream.Spark(reader, SparkSession::active)),
            delta
                .text()
                .flatMap(text -> UserPaths.resolve(folder, text, delta::report))
                .map(Upstream.Delta::new))
        .flatMap(Optional::stream)
        .findFirst();
  }

  static Optional<DatabaseExport> export(Setting setting, Section table) {
    Section section = setting.section("the database export of " + table.description());
    Optional<TableName> name = tableName(section.require("table", "reporting.revenue"));
    boolean overwrites = section.get("overwrite").flag(false);
    return database(section)
        .flatMap(database -> name.map(found -> new DatabaseExport(database, found, overwrites)));
  }

  /** A document less its logins, so that a hash of it says nothing about a password. */
  static YamlNode withoutLogins(YamlNode node, String key) {
    if (!(node instanceof YamlNode.Mapping mapping)) {
      return node;
    }
    Set<String> logins =
        KEYS.contains(key) ? Set.of("url", Database.PASSWORD, "properties", REGISTRY) : Set.of();
    return mapping.without(logins).map((inner, value) -> withoutLogins(value, inner));
  }

  private static Optional<Upstream> jdbc(Section source) {
    Section section = source.section("jdbc");
    Optional<String> query =
        section
            .get("query")
            .text()
            .map(text -> CharMatcher.whitespace().or(CharMatcher.is(';')).trimFrom(text));
    section.refuseBeside("query", "table", "stands beside \"table\". Remove one.");
    Optional<TableName> table =
        tableName(
            section.has("query") ? section.get("table") : section.require("table", "products"));
    Optional<Upstream.Cursor> cursor = cursor(section);
    return database(section)
        .filter(any -> table.isPresent() || query.isPresent())
        .map(database -> new Upstream.Jdbc(database, table, query, cursor));
  }

  private static Optional<Upstream.Cursor> cursor(Section section) {
    Setting overlap = section.get("overlap");
    section.refuseWithout(
        "overlap",
        "cursor",
        "says how far to go back from a \"cursor\", and there is none. Add one, or remove it.");
    boolean isNumber = overlap.text().filter(text -> text.matches("[0-9]+")).isPresent();
    Optional<Duration> span = isNumber ? Optional.empty() : overlap.span();
    Optional<Long> distance = isNumber ? overlap.wholeNumber() : Optional.empty();
    return section.get("cursor").text().map(column -> new Upstream.Cursor(column, span, distance));
  }

  private static Optional<Database> database(Section section) {
    Setting url = section.require("url", "\"${PG_URL}\"");
    Map<String, String> login = new LinkedHashMap<>();
    Stream.of(Database.USER, Database.PASSWORD)
        .forEach(key -> section.get(key).text().ifPresent(value -> login.put(key, value)));
    Duration timeout = section.get("timeout").span().orElse(Database.USUAL_TIMEOUT);
    return url.parsed(
        text -> Database.of(text, login, timeout),
        any -> "is not a JDBC URL. Write one like jdbc:postgresql://HOST:5432/DATABASE.");
  }

  private static Optional<TableName> tableName(Setting setting) {
    return setting.parsed(
        TableName::parse,
        any -> "must be TABLE or SCHEMA.TABLE. Put double quotes around a part that holds a dot.");
  }

  private static Optional<Upstream> kafka(Section source, ReadOptions options) {
    if (!source.has("kafka")) {
      return Optional.empty();
    }
    checkValues(source, options);
    Section section = source.section("kafka");
    String servers = String.join(",", section.require("servers", "broker:9092").texts());
    Optional<String> topic =
        section
            .require("topic", "clicks")
            .matching(
                "[A-Za-z0-9._-]{1,249}",
                any -> "must name one topic, in letters, digits, dots, - and _.");
    ImmutableMap<String, String> properties =
        section
            .get("properties")
            .byName("the properties of " + section.description(), UpstreamLoader::property);
    if (section.has(REGISTRY) && !options.lines().columnNames().isEmpty()) {
      section.refuse(REGISTRY, "is for Avro and JSON, and the values are delimited. Remove it.");
    }
    Optional<Upstream.Registry> registry = RegistryLoader.load(section.get(REGISTRY), source);
    return topic.map(name -> new Upstream.Kafka(servers, name, properties, registry));
  }

  private static Optional<String> property(Setting property) {
    if (OWN_SETTINGS.matcher(property.key()).matches()) {
      property.refuse("is set by lakehouse, so that no record is lost or doubled. Remove it.");
    }
    Optional<String> value = property.text();
    value.ifPresent(text -> Secrets.learn(property.key(), text));
    JAAS_SECRET
        .matcher(value.orElse(""))
        .results()
        .forEach(found -> Secrets.learn(CharMatcher.anyOf("\"'").trimFrom(found.group(1))));
    return value;
  }

  /** A single value shows too little for detection. */
  private static void checkValues(Section source, ReadOptions options) {
    if (options.format().filter(format -> !format.matches("jsonl?|[ct]sv")).isPresent()) {
      source.refuse("format", "must be json, csv or tsv for the values of a topic.");
    }
    if (options.syntax().separator().isPresent()) {
      source.refuse("delimiter", "must be one ASCII character for the values of a topic.");
    }
    if (options
        .encoding()
        .filter(charset -> !charset.canEncode() || charset.encode("a,").remaining() != 2)
        .isPresent()) {
      source.refuse("encoding", "must be UTF-8 or a code page for the values of a topic.");
    }
    boolean isDelimited =
        options.format().filter(format -> format.endsWith("sv")).isPresent()
            || Stream.of("delimiter", "quote", "escape", "header").anyMatch(source::has);
    List<String> names = options.lines().columnNames();
    if (isDelimited && (names.isEmpty() || Set.copyOf(names).size() < names.size())) {
      source
          .get("kafka")
          .report(
              "the delimited values of "
                  + source.description()
                  + " need a name for each field. List them once each, as in header: [id, name].");
    }
    if (isDelimited && options.unwrapsDebezium()) {
      source.refuse("unwrap", "is for JSON values. Remove it.");
    }
  }
}
