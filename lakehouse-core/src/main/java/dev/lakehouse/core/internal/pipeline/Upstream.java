package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.database.Database;
import dev.lakehouse.core.internal.database.TableName;
import dev.lakehouse.core.internal.external.JavaCode;
import dev.lakehouse.core.internal.text.Names;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.spark.sql.SparkSession;

/** The system that a source asks for its records, where it reads no files. */
public sealed interface Upstream {
  /** Whether each read gives all its rows, and not only the new ones. */
  default boolean isWhole() {
    return true;
  }

  /** What is read. It leaves out the server, whose address and password may change. */
  String subject();

  /** This system as the source of tables with these contracts, and of these queries. */
  default Upstream readBy(List<ContractRules> readers, List<String> queries) {
    return this;
  }

  /** A table or a query. */
  record Jdbc(
      Database database, Optional<TableName> table, Optional<String> query, Optional<Cursor> cursor)
      implements Upstream {
    @Override
    public boolean isWhole() {
      return cursor.isEmpty();
    }

    @Override
    public Upstream readBy(List<ContractRules> readers, List<String> queries) {
      Optional<Cursor> read =
          cursor.map(by -> new Cursor(by.column(), by.span(), by.distance(), readers, queries));
      return new Jdbc(database, table, query, read);
    }

    @Override
    public String subject() {
      return "jdbc "
          + table.map(TableName::toString).orElseGet(() -> query.orElse("").replaceAll("\\s+", " "))
          + cursor.map(by -> " by " + by.column().toLowerCase(Locale.ROOT)).orElse("");
    }
  }

  /**
   * A column that rises with each change. At most one overlap is given.
   *
   * @param span how far a read goes back on a column of times
   * @param distance how far it goes back on a column of numbers
   * @param readers the contracts of the tables that read the source
   * @param queries the SQL of the gold tables that read the source itself, and so see each row that
   *     lands
   */
  record Cursor(
      String column,
      Optional<Duration> span,
      Optional<Long> distance,
      List<ContractRules> readers,
      List<String> queries) {
    /** What may select columns without naming them. A product or a count of rows does not. */
    private static final Pattern EVERY_COLUMN =
        Pattern.compile(
            "(?i)(?<!count\\()\\*\\s*([,)]|--|/\\*|from\\b|except\\b|$)|\\btable\\b|\\|>|^\\s*from\\b");

    public Cursor(String column, Optional<Duration> span, Optional<Long> distance) {
      this(column, span, distance, List.of(), List.of());
    }

    /** Whether a table may read that column of the source, or a path into it. */
    public boolean feeds(String name) {
      Pattern named = Pattern.compile("(?iu)(?<!\\w)" + Pattern.quote(name) + "(?!\\w)");
      return queries.stream().anyMatch(named.asPredicate().or(EVERY_COLUMN.asPredicate()))
          || readers.stream()
              .flatMap(rules -> rules.columns().stream())
              .flatMap(ColumnRule::fields)
              .anyMatch(
                  field ->
                      Names.loose(field).equals(Names.loose(name)) || field.startsWith(name + "."));
    }

    /**
     * The keys of the tables whose {@code latest_by} starts with this cursor, each as places among
     * the source's columns. A key with a computed part is left out.
     */
    public Set<List<Integer>> keysRankedByIt(List<String> names) {
      Set<List<Integer>> keys = new LinkedHashSet<>();
      for (ContractRules rules : readers) {
        List<Integer> key = rules.key().stream().map(part -> placeOf(part, rules, names)).toList();
        if (!rules.latestBy().isEmpty()
            && !key.contains(-1)
            && Names.matching(column, names).stream()
                .anyMatch(
                    own -> names.indexOf(own) == placeOf(rules.latestBy().get(0), rules, names))) {
          keys.add(key);
        }
      }
      return keys;
    }

    private static int placeOf(String column, ContractRules rules, List<String> names) {
      return rules
          .named(column)
          .flatMap(ColumnRule::fields)
          .flatMap(field -> Names.matching(field, names).stream())
          .findFirst()
          .map(names::indexOf)
          .orElse(-1);
    }

    /** Whether a row may land again, since it then takes its own place in every table. */
    public boolean feedsOnlyKeyedTables() {
      return queries.isEmpty()
          && !readers.isEmpty()
          && readers.stream().noneMatch(rules -> rules.key().isEmpty());
    }
  }

  /**
   * A schema registry.
   *
   * @param url without a login, and without a slash at its end
   * @param authorization the value of the HTTP header
   */
  record Registry(String url, Optional<String> authorization) {
    @Override
    public String toString() {
      return url;
    }
  }

  /** A topic, and the settings of its client. */
  record Kafka(
      String servers,
      String topic,
      ImmutableMap<String, String> properties,
      Optional<Registry> registry)
      implements Upstream {
    @Override
    public boolean isWhole() {
      return false;
    }

    @Override
    public String subject() {
      return "kafka " + topic;
    }

    /** The settings may hold a password. */
    @Override
    public String toString() {
      return subject();
    }
  }

  /**
   * Whatever a Spark reader gives.
   *
   * @param reader a function from a session to a dataset
   */
  record Spark(JavaCode reader, Supplier<SparkSession> sessions) implements Upstream {

    @Override
    public String subject() {
      return "dataset";
    }
  }

  /** A Delta table that something else writes. */
  record Delta(Path folder) implements Upstream {

    @Override
    public String subject() {
      return "delta " + folder.getFileName();
    }
  }
}
