package dev.lakehouse.app.internal.init;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Collections2;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import dev.lakehouse.core.internal.pipeline.FlattenedFeed;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.history.FeedOrder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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
      String code, String place, Map<String, Object> after, Map<String, Object> before) {}

  private final FileGroup group;
  private final List<String> candidates;
  private final List<String> pair;
  private final List<String> keyPaths;
  private final Map<Change, FeedEvent> events = new LinkedHashMap<>();
  private final List<String> doubts = new ArrayList<>();

  private FeedGuess(FileGroup group, List<String> own) {
    this.group = group;
    candidates = ChangeGuess.candidates(group, own);
    pair = own.subList(0, Math.min(2, own.size()));
    keyPaths = Stream.concat(candidates.stream(), pair.stream()).distinct().toList();
  }

  static ChangeGuess ofDebezium(FileGroup group, List<String> paths) throws IOException {
    FeedGuess feed =
        new FeedGuess(group, paths.stream().filter(path -> !Debezium.isOfEnvelope(path)).toList());
    List<String> more = Lists.newArrayList(Debezium.EVENT, Debezium.SOURCE, Debezium.SCHEMALESS);
    feed.keyPaths.forEach(path -> more.add(Debezium.BEFORE + "." + path));
    feed.read(
        more,
        values -> {
          FeedEvent event = FeedEvent.parse(String.valueOf(values.apply(Debezium.EVENT)));
          feed.add(
              event.isArrival() ? "c" : event.op(), event, values.apply(Debezium.SOURCE), values);
          feed.doubtIf("true".equals(values.apply(Debezium.SCHEMALESS)), WITHOUT_SCHEMA);
        });
    boolean isKnown = feed.events.values().stream().allMatch(FeedEvent::hasKnownConnector);
    feed.doubtIf(
        !isKnown,
        "The order of their connector is not known. Name the columns that have its position in \"latest_by\".");
    List<String> key = feed.findKey();
    return new ChangeGuess(
        key, OptionalLong.empty(), feed.doubts, Optional.empty(), isKnown && !key.isEmpty());
  }

  static ChangeGuess of(FlatFeed flat, FileGroup group, List<String> paths) throws IOException {
    FeedGuess feed =
        new FeedGuess(group, paths.stream().filter(path -> !FlatFeed.adds(path)).toList());
    Optional<FlattenedFeed> debezium = FlattenedFeed.among(paths.stream());
    feed.read(
        paths.stream().filter(FlatFeed::adds).toList(),
        values ->
            feed.add(
                flat.codeOf(values.apply(flat.operation())),
                debezium
                    .map(fields -> fields.eventOf(values, /* isTombstone= */ false, -1, 0))
                    .orElse(FeedEvent.NONE),
                flat.order().isEmpty() ? null : flat.order().stream().map(values).toList(),
                values));
    feed.doubtIf(
        debezium.isEmpty() && flat.order().isEmpty(),
        "They have no position or time, so the order of the files and of their lines decides.");
    feed.doubtIf(flat.isDebezium() && group.files().get(0).isJson(), WITHOUT_SCHEMA);
    return new ChangeGuess(
        feed.findKey(), OptionalLong.empty(), feed.doubts, Optional.of(flat), false);
  }

  /** Returns the database's tables that a file's events name; none unless they are Debezium's. */
  static Set<String> tablesIn(BronzeFile file) {
    Set<String> tables = new HashSet<>();
    try {
      ChangeGuess.read(
          file.schema().dialect().debezium() ? List.of(file) : List.of(),
          List.of(Debezium.EVENT),
          record -> tableOf(FeedEvent.parse(String.valueOf(record.get(0)))).ifPresent(tables::add));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return tables;
  }

  private static Optional<String> tableOf(FeedEvent event) {
    return Optional.of(event.connector() + " " + event.table())
        .filter(any -> !event.table().isEmpty() && !event.table().endsWith("."));
  }

  private void read(List<String> more, Consumer<Function<String, @Nullable Object>> action)
      throws IOException {
    List<String> paths = Stream.concat(keyPaths.stream(), more.stream()).toList();
    ChangeGuess.read(
        group.files(),
        paths,
        record -> {
          if (events.size() < MOST_ROWS) {
            action.accept(path -> paths.contains(path) ? record.get(paths.indexOf(path)) : null);
          }
        });
  }

  /** {@code order} stands in for the place of an event that has none. */
  private void add(
      String code,
      FeedEvent event,
      @Nullable Object order,
      Function<String, @Nullable Object> values) {
    String place =
        event.isSnapshot() && !event.mark().isEmpty()
            ? event.mark()
            : event.isPlaced() ? event.id() : Objects.toString(order, "");
    Map<String, Object> after =
        Maps.toMap(keyPaths, path -> requireNonNullElse(values.apply(path), ""));
    Map<String, Object> before =
        Maps.toMap(
            keyPaths,
            path ->
                requireNonNullElse(
                    values.apply(Debezium.BEFORE + "." + path), requireNonNull(after.get(path))));
    events.putIfAbsent(new Change(code, place, after, before), event);
  }

  private void doubtIf(boolean holds, String doubt) {
    if (holds && !doubts.contains(doubt)) {
      doubts.add(doubt);
    }
  }

  /** Empty if there is none. Either way, it puts a sentence before the other doubts. */
  private List<String> findKey() {
    boolean isOfOneTable =
        events.values().stream().flatMap(event -> tableOf(event).stream()).distinct().count() < 2;
    boolean isInOrder = events.values().stream().allMatch(FeedEvent::isPlaced);
    List<Change> landed =
        events.keySet().stream().filter(change -> !change.code().equals("t")).toList();
    List<Change> changes =
        isInOrder ? FeedOrder.sort(landed, change -> requireNonNull(events.get(change))) : landed;
    // A later column is more likely to refer to another table than to be the key, so the pair goes
    // before it.
    List<List<String>> possible =
        Streams.concat(
                candidates.stream().limit(1).map(List::of),
                Stream.of(pair),
                candidates.stream().map(List::of))
            .filter(
                key ->
                    isOfOneTable
                        && !key.isEmpty()
                        && isAlwaysThere(key, changes)
                        && isAlwaysThere(
                            key, Collections2.filter(changes, change -> change.code().equals("d")))
                        && isOncePerSnapshot(key, changes))
            .toList();
    // Some of the deletes may not have landed yet, so an id gives way only to a likely pair.
    List<String> id =
        possible.stream().limit(1).filter(FeedGuess::isNamedId).findFirst().orElse(List.of());
    List<String> found =
        possible.stream()
            .filter(key -> id.isEmpty() || (key.containsAll(id) && candidates.containsAll(key)))
            .filter(key -> isMadeOncePerEnd(key, changes, isInOrder))
            .findFirst()
            .orElse(id);
    doubts.add(
        0,
        "The changes in "
            + Words.quote(group.files().get(0).name())
            + (found.isEmpty()
                ? (isOfOneTable
                        ? " do not show their key."
                        : " are of several tables, whose keys would clash. Make the table's name part of the key.")
                    + " Each is a row for now. To apply them, give the table a \"key\""
                    + (group.isDebezium() ? "." : ", \"latest_by\" and \"delete_when\".")
                : " are applied by the key "
                    + Words.some(found)
                    + ", which is a guess. Make sure that it is the table's primary key."));
    return found;
  }

  private static List<Object> valuesOf(List<String> key, Map<String, Object> row) {
    return key.stream().map(path -> requireNonNull(row.get(path))).toList();
  }

  /** A few broken records do not count against it. */
  private static boolean isAlwaysThere(List<String> key, Collection<Change> changes) {
    return 100
            * changes.stream().filter(change -> valuesOf(key, change.after()).contains("")).count()
        <= changes.size();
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
    Map<List<Object>, Integer> rows = new HashMap<>();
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
