package dev.lakehouse.app.internal.init;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.common.hash.Hashing;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.text.PathDates;
import dev.lakehouse.core.text.Words;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Tells whether dated files are full exports of one table: each has a key once, and most rows of
 * one date come again unchanged on the next. Ids that start anew each day, or daily readings, do
 * not. An instance follows one candidate for the key from date to date.
 */
final class ExportGuess extends ChangeGuess {
  /** Of a larger export, the keys whose hash is a multiple of some number stand for all. */
  private static final int MOST_KEYS = 5_000;

  private static final int USUAL_DROP_PERCENT = 20;
  private static final int ROOM_PERCENT = 10;

  private final String candidate;
  private final List<String> paths;
  private Map<String, Map<String, String>> earlier = Map.of();
  private Map<String, Map<String, String>> rows = new HashMap<>();
  private long seen;
  private long faults;
  private long lacked;
  private long shared;
  private long same;
  private long dropPercent;

  private ExportGuess(String candidate, List<String> paths) {
    this.candidate = candidate;
    this.paths = paths;
  }

  static ChangeGuess find(FileGroup group, List<String> paths) {
    Map<LocalDate, List<BronzeFile>> exports = new TreeMap<>();
    Map<LocalDate, Long> sizes = new HashMap<>();
    for (BronzeFile file : group.files()) {
      LocalDate date = PathDates.in(file.name()).orElse(LocalDate.MIN);
      exports.computeIfAbsent(date, any -> new ArrayList<>()).add(file);
      sizes.merge(date, file.records(), Long::sum);
    }
    if (exports.size() < 2 || exports.containsKey(LocalDate.MIN)) {
      return new ChangeGuess();
    }
    long oneIn = 1 + Collections.max(sizes.values()) / MOST_KEYS;
    List<ExportGuess> trials =
        candidates(group, paths).stream().map(path -> new ExportGuess(path, paths)).toList();
    for (List<BronzeFile> files : exports.values()) {
      read(files, paths, record -> trials.forEach(trial -> trial.add(record, oneIn)));
      trials.forEach(ExportGuess::endDate);
    }
    return trials.stream()
        .filter(
            trial -> 20 * trial.faults <= trial.seen && trial.shared >= Math.max(1, trial.lacked))
        .findFirst()
        .map(trial -> trial.conclude(Words.quote(group.files().get(0).name()) + " and its like "))
        .orElseGet(ChangeGuess::new);
  }

  private void add(Function<String, String> row, long oneIn) {
    String value = row.apply(candidate);
    if (Hashing.murmur3_32_fixed().hashInt(value.hashCode()).asInt() % oneIn == 0) {

      seen++;
      faults += value.isEmpty() || rows.put(value, Maps.toMap(paths, row::apply)) != null ? 1 : 0;
    }
  }

  private void endDate() {
    // A column with one value for the whole export, such as its date, says nothing of a row.
    Set<String> compared = paths.stream().filter(this::variesByRow).collect(toImmutableSet());
    Set<String> kept = Sets.intersection(earlier.keySet(), rows.keySet());
    for (String value : kept) {
      Map<String, String> old =
          Maps.filterKeys(requireNonNull(earlier.get(value)), compared::contains);
      same += requireNonNull(rows.get(value)).entrySet().containsAll(old.entrySet()) ? 1 : 0;
    }
    int gone = earlier.size() - kept.size();
    lacked += gone;
    shared += kept.size();
    dropPercent = Math.max(dropPercent, 100L * gone / Math.max(1, earlier.size()));
    earlier = rows;
    rows = new HashMap<>();
  }

  private boolean variesByRow(String path) {
    return rows.size() == 1
        || rows.values().stream().map(row -> row.get(path)).distinct().count() > 1;
  }

  private ChangeGuess conclude(String subject) {
    if (2 * same < shared) {
      doubts.add(
          subject
              + "have the same values of "
              + Words.quote(candidate)
              + " on each date, in other rows. All are kept. If each date is a full export, give the table \"key\" and \"snapshot\".");
      return this;
    }
    key = List.of(candidate);
    String drops =
        " One of them lacks "
            + dropPercent
            + "% of the keys before it, and max_drop allows for that.";
    doubts.add(
        subject
            + "are taken for full exports with the key "
            + Words.quote(candidate)
            + ", so a key that a later date lacks is deleted."
            + (dropPercent > USUAL_DROP_PERCENT ? drops : "")
            + " If they hold only what changed, remove \"snapshot\" and \"history\".");
    return this;
  }

  @Override
  void addRules(ContractDraft table) {
    String date = table.add("export_date", RecordColumns.FILE_DATE, Typing.of("date"));
    table.rules.add(
        "snapshot: { as_of: " + date + " }  # a key that a later date lacks is deleted");
    List<String> ofHistory = List.of(ChangeRules.VALID_FROM, ChangeRules.VALID_TO);
    if (table.columns.stream().noneMatch(column -> ofHistory.contains(column.name()))) {
      table.rules.add("history: true");
    }
    boolean isUsual = dropPercent < USUAL_DROP_PERCENT - ROOM_PERCENT / 2;
    long most = isUsual ? USUAL_DROP_PERCENT : Math.min(100, dropPercent + ROOM_PERCENT);
    table.gates.add("max_drop: " + most + "%");
  }
}
