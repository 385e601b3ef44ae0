package dev.lakehouse.app.internal.init;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.pipeline.FlattenedFeed;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.history.FeedOrder;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds the key of a change feed, whose records do not name it, and drafts the feed's rules. */
final class FeedGuess extends ChangeGuess {
  private static final int MOST_ROWS = 100_000;

  private static final String WITHOUT_SCHEMA =
      "Debezium's records have no schema here, so a decimal stays Base64, and a date or a time stays a number. Set decimal.handling.mode=string in the connector, and read times with a parser such as epoch_micros.";

  /** The fields that are a flat feed's, and not the row's. */
  private static final Pattern OWN =
      Pattern.compile(
          "schema\\..*|(.*\\.)?(__|_ab_cdc_|_airbyte_(?!data\\.)|_change_type$|_commit_(version|timestamp)$).*");

  /** Apart from Debezium's envelope, a feed's records are rows with a few fields more. */
  private enum Kind {
    ENVELOPE,
    FLATTENED,
    /** Debezium's, if the transformation that flattens them adds no operation. */
    REWRITTEN,
    AIRBYTE,
    DELTA
  }

  /** The field that tells a flat feed's deletes, and so its kind. */
  private static final ImmutableMap<String, Kind> OPERATIONS =
      ImmutableMap.<String, Kind>builder()
          .put("__op", Kind.FLATTENED)
          .put("__deleted", Kind.REWRITTEN)
          .put("_ab_cdc_deleted_at", Kind.AIRBYTE)
          .put("_change_type", Kind.DELTA)
          .buildOrThrow();

  private static final List<String> AIRBYTE_ORDER =
      Stream.of("cursor", "lsn", "event_serial_no", "updated_at", "log_file", "log_pos")
          .map("_ab_cdc_"::concat)
          .toList();
  private static final List<String> DELTA_ORDER = List.of("_commit_version", "_commit_timestamp");

  /**
   * A record of the sample.
   *
   * @param code as {@link #codeOf} gives it
   * @param place the same for the rows of one snapshot, and for each delivery of a change
   * @param after its values at the paths that could be in the key; empty for a null
   */
  private record Change(
      String code, String place, Map<String, String> after, Map<String, String> before) {}

  private final Kind kind;
  private final String operation;

  /** The paths for {@code latest_by}. Debezium's records need none. */
  private final List<String> order;

  private final Optional<FlattenedFeed> flattened;
  private final List<String> candidates;
  private final List<List<String>> trials = new ArrayList<>();
  private final Set<String> keyPaths = new LinkedHashSet<>();
  private final Map<Change, FeedEvent> events = new LinkedHashMap<>();
  private boolean lacksSchema;

  /** Empty unless the records, with these paths, are a feed's. */
  static Optional<ChangeGuess> find(FileGroup group, List<String> paths) {
    if (FileGroup.isDebezium(group.files().get(0))) {
      return Optional.of(new FeedGuess(group, paths, Kind.ENVELOPE, "", Debezium.OP));
    }
    for (String prefix : List.of("", "payload.", "_airbyte_data.")) {
      for (Map.Entry<String, Kind> field : OPERATIONS.entrySet()) {
        // A sample may have no delete.
        if (paths.contains(prefix + field.getKey())
            || (field.getValue() == Kind.AIRBYTE
                && paths.contains(prefix + "_ab_cdc_updated_at"))) {
          return Optional.of(new FeedGuess(group, paths, field.getValue(), prefix, field.getKey()));
        }
      }
    }
    return Optional.empty();
  }

  private FeedGuess(FileGroup group, List<String> paths, Kind kind, String prefix, String field) {
    this.kind = kind;
    operation = prefix + field;
    List<String> positions =
        kind == Kind.DELTA ? DELTA_ORDER : kind == Kind.AIRBYTE ? AIRBYTE_ORDER : List.of();
    Stream<String> present = positions.stream().map(prefix::concat).filter(paths::contains);
    order = (kind == Kind.DELTA ? present.limit(1) : present).toList();
    flattened = FlattenedFeed.among(paths.stream()).filter(any -> kind != Kind.ENVELOPE);
    Predicate<String> isOfFeed =
        kind == Kind.ENVELOPE ? Debezium::isOfEnvelope : OWN.asMatchPredicate();
    List<String> own = paths.stream().filter(isOfFeed.negate()).toList();
    candidates = candidates(group, own);
    candidates.forEach(path -> trials.add(List.of(path)));
    if (own.size() > 1) {
      // A later column more likely refers to another table than is the key, so the pair goes first.
      trials.add(1, own.subList(0, 2));
    }
    trials.forEach(keyPaths::addAll);
    List<String> wanted = new ArrayList<>(keyPaths);
    if (kind == Kind.ENVELOPE) {
      Collections.addAll(wanted, Debezium.EVENT, Debezium.SOURCE, Debezium.SCHEMALESS);
      keyPaths.forEach(path -> wanted.add(Debezium.BEFORE + "." + path));
    } else {
      paths.stream().filter(isOfFeed).forEach(wanted::add);
    }
    read(group.files(), wanted, this::add);
    key = findKey();
    addDoubts(group.files().get(0));
  }

  private void addDoubts(BronzeFile first) {
    doubts.add("The changes in " + Words.quote(first.name()) + verdict());
    if (kind != Kind.ENVELOPE && order.isEmpty() && flattened.isEmpty()) {
      doubts.add(
          "They have no position or time, so the order of the files and of their lines decides.");
    }
    if (lacksSchema || ((kind == Kind.FLATTENED || kind == Kind.REWRITTEN) && first.isJson())) {
      doubts.add(WITHOUT_SCHEMA);
    }
    if (kind == Kind.ENVELOPE && !ordersItself()) {
      doubts.add(
          "The order of their connector is not known. Name the columns that have its position in \"latest_by\".");
    }
  }

  private boolean ordersItself() {
    return kind == Kind.ENVELOPE && events.values().stream().allMatch(FeedEvent::hasKnownConnector);
  }

  /** Leaves out an envelope that no rule needs, and the schema beside a payload. */
  @Override
  boolean omits(String path) {
    return (Debezium.isOfEnvelope(path) && !key.isEmpty() && ordersItself())
        || (operation.startsWith("payload.") && path.startsWith("schema."));
  }

  @Override
  void addRules(ContractDraft table) {
    if (kind != Kind.ENVELOPE) {
      addFlatRules(table);
    }
    doubts.stream().skip(1).map(YamlText::comment).forEach(table.rules::add);
    if (ordersItself()) {
      table.rules.add("# history: true  # keeps each version of a row");
    }
  }

  /** Names a flat feed's order and deletes, and reads its fields as those rules need them. */
  private void addFlatRules(ContractDraft table) {
    if (table.namesOf(operation).isEmpty()) {
      table.add(SafeNames.of(operation), operation, Typing.TEXT);
    }
    table.retype(
        operation::equals,
        drafted ->
            kind == Kind.AIRBYTE
                ? (drafted.isText() ? Typing.TEXT : drafted).with("may_be_absent", true)
                : Typing.of(kind == Kind.REWRITTEN ? "boolean" : "string"));
    // A snapshot's row has no place in the log.
    table.retype(
        path -> path.matches(".*_ab_cdc_(event_serial_no|log_file|log_pos)"),
        drafted -> drafted.with("backfill", drafted.isText() ? "'0'" : "0"));
    table.retype(path -> path.matches(".*__(source_)?snapshot"), drafted -> Typing.TEXT);
    String column = table.namesOf(operation).get(0);
    List<String> latestBy =
        new ArrayList<>(Lists.transform(order, path -> table.namesOf(path).get(0)));
    if (kind == Kind.DELTA && order.isEmpty()) {
      // Only an order can put a pre-image first.
      table.rules.add("delete_when: " + column + " = 'delete'");
      table.rules.add("ignore_when: " + column + " = 'update_preimage'");
      return;
    }
    if (kind == Kind.DELTA) {
      String goesLast = column + " in ('insert', 'update_postimage')";
      latestBy.add(table.add("goes_last", Typing.of("boolean").with("sql", goesLast)));
    }
    if (!latestBy.isEmpty()) {
      table.rules.add("latest_by: " + YamlText.value(latestBy));
    }
    String deletes =
        switch (kind) {
          case FLATTENED -> column + " = 'd'";
          case AIRBYTE -> column + " is not null";
          // A pre-image as a delete ends a key that an update has left.
          case DELTA -> column + " in ('delete', 'update_preimage')";
          default -> column;
        };
    table.rules.add("delete_when: " + deletes);
  }

  /** Returns the database's tables that a file's events name; none unless they are Debezium's. */
  static Set<String> tablesIn(BronzeFile file) {
    Set<String> tables = new HashSet<>();
    List<BronzeFile> files = FileGroup.isDebezium(file) ? List.of(file) : List.of();
    read(files, List.of(Debezium.EVENT), row -> tableOf(eventOf(row)).forEach(tables::add));
    return tables;
  }

  private static FeedEvent eventOf(Function<String, String> row) {
    return FeedEvent.parse(row.apply(Debezium.EVENT));
  }

  private static Stream<String> tableOf(FeedEvent event) {
    return Stream.of(event.connector() + " " + event.table())
        .filter(any -> !event.table().isEmpty() && !event.table().endsWith("."));
  }

  private void add(Function<String, String> row) {
    if (events.size() == MOST_ROWS) {
      return;
    }
    lacksSchema |= row.apply(Debezium.SCHEMALESS).equals("true");
    FeedEvent event =
        flattened
            .map(fields -> fields.eventOf(row::apply, /* isTombstone= */ false, -1, 0))
            .orElseGet(() -> eventOf(row));
    List<String> positions = kind == Kind.ENVELOPE ? List.of(Debezium.SOURCE) : order;
    String place =
        event.isSnapshot() && !event.mark().isEmpty()
            ? event.mark()
            : event.isPlaced() ? event.id() : positions.stream().map(row).collect(joining("\t"));
    Map<String, String> after = Maps.toMap(keyPaths, row::apply);
    Map<String, String> before =
        new HashMap<>(Maps.asMap(keyPaths, path -> row.apply(Debezium.BEFORE + "." + path)));
    before.replaceAll((path, value) -> value.isEmpty() ? row.apply(path) : value);
    String code = codeOf(event, row.apply(operation).strip());
    events.putIfAbsent(new Change(code, place, after, before), event);
  }

  /** Returns Debezium's code for a record, or "?" for any row that is there. */
  private String codeOf(FeedEvent event, String text) {
    return switch (kind) {
      case ENVELOPE -> event.isArrival() ? "c" : event.op();
      case FLATTENED -> text;
      case REWRITTEN -> text.equalsIgnoreCase("true") ? "d" : "?";
      case AIRBYTE -> text.isEmpty() ? "?" : "d";
      case DELTA -> text.matches("insert|update_postimage") ? "c" : "d";
    };
  }

  private String verdict() {
    if (!key.isEmpty()) {
      return " are applied by the key "
          + Words.some(key)
          + ", which is a guess. Make sure that it is the table's primary key.";
    }
    return (isOfOneTable()
            ? " do not show their key."
            : " are of several tables, whose keys would clash. Make the table's name part of the key.")
        + " Each is a row for now. To apply them, give the table a \"key\""
        + (kind == Kind.ENVELOPE ? "." : ", \"latest_by\" and \"delete_when\".");
  }

  private boolean isOfOneTable() {
    return events.values().stream().flatMap(FeedGuess::tableOf).distinct().count() < 2;
  }

  /** Empty if there is none. */
  private List<String> findKey() {
    boolean isInOrder = events.values().stream().allMatch(FeedEvent::isPlaced);
    List<Change> landed =
        events.keySet().stream().filter(change -> !change.code().equals("t")).toList();
    List<Change> changes =
        isInOrder ? FeedOrder.sort(landed, change -> requireNonNull(events.get(change))) : landed;
    List<Change> deletes = changes.stream().filter(change -> change.code().equals("d")).toList();
    List<List<String>> possible =
        trials.stream()
            .filter(key -> isOfOneTable() && isOncePerSnapshot(key, changes))
            .filter(key -> isAlwaysThere(key, changes) && isAlwaysThere(key, deletes))
            .toList();
    // Some of the deletes may not have landed yet, so an id gives way only to a likely pair.
    List<String> id =
        possible.stream().limit(1).filter(FeedGuess::isNamedId).findFirst().orElse(List.of());
    return possible.stream()
        .filter(key -> id.isEmpty() || (key.containsAll(id) && candidates.containsAll(key)))
        .filter(key -> isMadeOncePerEnd(key, changes, isInOrder))
        .findFirst()
        .orElse(id);
  }

  private static List<String> valuesOf(List<String> key, Map<String, String> row) {
    return key.stream().map(path -> requireNonNull(row.get(path))).toList();
  }

  /** A few broken records do not count against it. */
  private static boolean isAlwaysThere(List<String> key, List<Change> changes) {
    long gaps =
        changes.stream().filter(change -> valuesOf(key, change.after()).contains("")).count();
    return 100 * gaps <= changes.size();
  }

  private static boolean isNamedId(List<String> key) {
    return key.size() == 1 && nameOf(key.get(0)).matches("id|uuid");
  }

  private static boolean isOncePerSnapshot(List<String> key, List<Change> changes) {
    Set<List<Object>> listed = new HashSet<>();
    return changes.stream()
        .filter(
            change ->
                change.code().equals("r")
                    || (change.code().equals("?") && !isNamedId(key) && !change.place().isEmpty()))
        .allMatch(change -> listed.add(List.of(valuesOf(key, change.after()), change.place())));
  }

  /** Whether no row is made while another has its values. Without an order, only the sums tell. */
  private boolean isMadeOncePerEnd(List<String> key, List<Change> changes, boolean isInOrder) {
    Map<List<String>, Integer> rows = new HashMap<>();
    int mostWithTruncates = 1 + events.size() - changes.size();
    for (Change change : changes) {
      if (change.code().matches("d|u")) {
        rows.merge(valuesOf(key, change.before()), -1, Integer::sum);
      }
      if (change.code().matches("c|u")
          && rows.merge(valuesOf(key, change.after()), 1, Integer::sum) > mostWithTruncates
          && isInOrder) {
        return false;
      }
    }
    return rows.values().stream().allMatch(count -> count <= mostWithTruncates);
  }
}
