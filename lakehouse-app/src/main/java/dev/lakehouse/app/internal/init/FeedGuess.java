package dev.lakehouse.app.internal.init;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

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
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Finds the key of a change feed, whose records do not name it. */
final class FeedGuess {
  private static final int MOST_ROWS = 100_000;

  private static final String WITHOUT_SCHEMA =
      "Debezium's records have no schema here, so a decimal stays Base64, and a date or a time stays a number. Set decimal.handling.mode=string in the connector, and read times with a parser such as epoch_micros.";

  /**
   * A record of the sample.
   *
   * @param code Debezium's, or as {@link FlatFeed#codeOf} gives it
   * @param place the same for the rows of one snapshot, and for each delivery of a change
   * @param after its values at the paths that could be in the key; empty for a null
   */
  private record Change(
      String code, String place, Map<String, String> after, Map<String, String> before) {}

  private final FileGroup group;
  private final Optional<FlatFeed> flat;
  private final Optional<FlattenedFeed> flattened;
  private final List<String> candidates;
  private final List<List<String>> keys = new ArrayList<>();
  private final Set<String> keyPaths = new LinkedHashSet<>();
  private final Map<Change, FeedEvent> events = new LinkedHashMap<>();
  private boolean lacksSchema;

  /** Reads a sample. Without {@code flat}, the records have Debezium's envelope. */
  FeedGuess(FileGroup group, List<String> paths, Optional<FlatFeed> flat) {
    this.group = group;
    this.flat = flat;
    flattened = flat.flatMap(any -> FlattenedFeed.among(paths.stream()));
    Predicate<String> isOfFeed = flat.isPresent() ? FlatFeed::adds : Debezium::isOfEnvelope;
    List<String> own = paths.stream().filter(isOfFeed.negate()).toList();
    candidates = ChangeGuess.candidates(group, own);
    candidates.forEach(path -> keys.add(List.of(path)));
    if (own.size() > 1) {
      // A later column is more likely to refer to another table than to be the key, so the pair
      // goes before it.
      keys.add(1, own.subList(0, 2));
    }
    keys.forEach(keyPaths::addAll);
    List<String> read = new ArrayList<>(keyPaths);
    if (flat.isPresent()) {
      paths.stream().filter(isOfFeed).forEach(read::add);
    } else {
      Collections.addAll(read, Debezium.EVENT, Debezium.SOURCE, Debezium.SCHEMALESS);
      keyPaths.forEach(path -> read.add(Debezium.BEFORE + "." + path));
    }
    ChangeGuess.read(group.files(), read, this::add);
  }

  ChangeGuess guess() {
    List<String> key = findKey();
    List<String> doubts = new ArrayList<>();
    boolean ordersItself =
        flat.isEmpty() && events.values().stream().allMatch(FeedEvent::hasKnownConnector);
    if (flat.isPresent() && flat.get().order().isEmpty() && flattened.isEmpty()) {
      doubts.add(
          "They have no position or time, so the order of the files and of their lines decides.");
    }
    if (lacksSchema
        || (flat.filter(FlatFeed::isDebezium).isPresent() && group.files().get(0).isJson())) {
      doubts.add(WITHOUT_SCHEMA);
    }
    if (flat.isEmpty() && !ordersItself) {
      doubts.add(
          "The order of their connector is not known. Name the columns that have its position in \"latest_by\".");
    }
    List<String> comments = new ArrayList<>(Lists.transform(doubts, YamlText::comment));
    Predicate<String> omits = path -> flat.filter(feed -> feed.omits(path)).isPresent();
    if (ordersItself && !key.isEmpty()) {
      comments.add("# history: true  # keeps each version of a row");
      omits = Debezium::isOfEnvelope;
    }
    doubts.add(0, "The changes in " + Words.quote(group.files().get(0).name()) + verdictOn(key));
    Consumer<ContractDraft> rules = table -> flat.ifPresent(feed -> feed.addRules(table));
    return new ChangeGuess(
        key, doubts, omits, rules.andThen(table -> table.rules.addAll(comments)));
  }

  /** Returns the database's tables that a file's events name; none unless they are Debezium's. */
  static Set<String> tablesIn(BronzeFile file) {
    Set<String> tables = new HashSet<>();
    List<BronzeFile> read = FileGroup.isDebezium(file) ? List.of(file) : List.of();
    ChangeGuess.read(
        read, List.of(Debezium.EVENT), row -> tableOf(eventOf(row)).forEach(tables::add));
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
    String code = flat.map(feed -> feed.codeOf(row)).orElse(event.isArrival() ? "c" : event.op());
    List<String> order = flat.map(FlatFeed::order).orElse(List.of(Debezium.SOURCE));
    String place =
        event.isSnapshot() && !event.mark().isEmpty()
            ? event.mark()
            : event.isPlaced() ? event.id() : order.stream().map(row).collect(joining("\t"));
    Map<String, String> after = Maps.toMap(keyPaths, row::apply);
    Map<String, String> before =
        new HashMap<>(Maps.asMap(keyPaths, path -> row.apply(Debezium.BEFORE + "." + path)));
    before.replaceAll((path, value) -> value.isEmpty() ? row.apply(path) : value);
    events.putIfAbsent(new Change(code, place, after, before), event);
  }

  private String verdictOn(List<String> key) {
    if (!key.isEmpty()) {
      return " are applied by the key "
          + Words.some(key)
          + ", which is a guess. Make sure that it is the table's primary key.";
    }
    return (isOfOneTable()
            ? " do not show their key."
            : " are of several tables, whose keys would clash. Make the table's name part of the key.")
        + " Each is a row for now. To apply them, give the table a \"key\""
        + (flat.isEmpty() ? "." : ", \"latest_by\" and \"delete_when\".");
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
        keys.stream()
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
    return key.size() == 1 && ChangeGuess.nameOf(key.get(0)).matches("id|uuid");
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
