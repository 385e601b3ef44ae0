package dev.lakehouse.silver.internal.merge;

import static dev.lakehouse.core.text.Words.count;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.history.KeyCounts;
import dev.lakehouse.silver.internal.history.KeyCounts.Count;
import dev.lakehouse.silver.internal.history.Snapshots;
import dev.lakehouse.silver.internal.merge.MergeRule.Target;
import dev.lakehouse.silver.internal.values.Remarked;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/**
 * Warns of values and changes that were taken by the rules, and may still not be what was meant.
 */
public record SilverWarnings(Target target) {

  /** {@code fresh} is the account of the records that this run has read. */
  public void ofValues(RowAccount whole, RowAccount fresh) {
    SilverTable table = target.table();
    for (ColumnRule column : table.contract().columns()) {
      String subject =
          "Column " + quote(column.name()) + " of table " + quote(table.name()) + " has ";
      Long rows = fresh.remarks().getOrDefault(column.name(), Map.of()).get(Remarked.REPEATED_HOUR);
      if (rows != null) {
        target
            .context()
            .warn(
                subject
                    + count(rows, "time")
                    + " "
                    + Remarked.REPEATED_HOUR
                    + " when the clocks go back. Each is read as the earlier of the two.");
      }
      Map<String, Long> currencies =
          Maps.filterKeys(
              whole.remarks().getOrDefault(column.name(), Map.of()), Remarked::namesACurrency);
      if (areMixed(currencies.keySet()) && !keepsCurrencyOf(column, table)) {
        target
            .context()
            .warn(
                subject
                    + "several currencies, so its amounts must not be added up: "
                    + currencies.entrySet().stream()
                        .map(each -> Words.number(each.getValue()) + " " + each.getKey())
                        .collect(joining(", "))
                    + ". Read the same field with parse: currency into another column, and group by that.");
      }
    }
  }

  private static boolean areMixed(Set<String> currencies) {
    return currencies.size() > 1 && !currencies.equals(Set.of("in $", "in USD"));
  }

  private static boolean keepsCurrencyOf(ColumnRule amount, SilverTable table) {
    return table.contract().columns().stream()
        .flatMap(column -> column.reading().stream())
        .anyMatch(
            reading ->
                reading.parser().equals(Optional.of("currency"))
                    && Names.loose(reading.from().get(0))
                        .equals(Names.loose(amount.reading().orElseThrow().from().get(0))));
  }

  void ofKeys(KeyCounts folded, Snapshots snapshots) {
    if (folded.of(Count.STALE) > 0) {
      warn(
          " keeps the last good row for "
              + count(folded.of(Count.STALE), "key")
              + ", because a later record is quarantined. See "
              + target.table().quarantine()
              + ".");
    }
    if (folded.of(Count.INCOMPLETE) > 0) {
      warn(
          " has null in "
              + count(folded.of(Count.INCOMPLETE), "row")
              + " where Debezium left a value out as unchanged, and the event that set it is missing or quarantined. Take a new snapshot of the database table.");
    }
    folded.overtaker().ifPresent(this::doubtOvertakenRow);
    // No one record is at fault, and a late one may mend it, so none is quarantined.
    if (folded.fault().isPresent()) {
      doubt(
          " has \"partial\", and a row breaks its contract after "
              + folded.fault().get()
              + ". Deliver the key's other records, correct that one, or leave it out with \"ignore_when\".");
    }
    // Taken as parts of one snapshot, two whole exports would keep the keys that the later one
    // lacks.
    if (2 * folded.of(Count.REPEATS) > folded.of(Count.ALIVE)
        && target.segments().came().stream().map(target::placeOf).anyMatch(snapshots::isShared)) {
      Consumer<String> report =
          folded.of(Count.ALIVE) < RowAccount.FEWEST_FOR_A_SHARE ? this::warn : this::doubt;
      report.accept(
          " has files with the same as_of that share most of their keys. If each is a whole export, give as_of the time of day too, or keep only the later file. Otherwise they count as parts of one, which --adopt confirms.");
    }
  }

  void doubtOvertakenRow(String origin) {
    target.context().doubt(ofOvertakenRow("table " + quote(target.table().name()), origin));
  }

  /** A filtered record that is newer than its key's row may be a delete, or of no concern. */
  public static String ofOvertakenRow(String subject, String origin) {
    return "In "
        + subject
        + ", \"where\" leaves out "
        + origin
        + ", which is newer than the row of its key. If such a record ends the row, name it with \"delete_when\"; with delete_when: false, every record that fails \"where\" does. If the older row should stay, name the record with \"ignore_when\".";
  }

  /** {@code found} are the snapshots in the segments that were {@code read}. */
  void ofSnapshots(List<Segment> read, Snapshots found) {
    ToLongFunction<Segment> snapshots = segment -> found.at(target.placeOf(segment)).count();
    Set<Long> incomplete = found.incomplete();
    warn(
        read.stream().filter(segment -> incomplete.contains(target.placeOf(segment))),
        "deletes nothing for the snapshot in ",
        ", which has a record whose key is unreadable. See " + target.table().quarantine() + ".");
    warn(
        read.stream().filter(file -> file.records() == 0 && snapshots.applyAsLong(file) > 0),
        "takes ",
        ", without any record, for a snapshot that lacks every key. If the export failed, retract the file.");
    warn(
        read.stream().filter(segment -> snapshots.applyAsLong(segment) == 0),
        "cannot tell which snapshot is in ",
        ", since no record there has a value for as_of. It deletes nothing.");
    warn(
        read.stream().filter(segment -> snapshots.applyAsLong(segment) > 1),
        "finds several snapshots in ",
        ", one for each value of as_of, and each deletes the keys that it lacks. If a file is one export, let as_of name a column with from: _file_date.");
    List<Segment> came = target.segments().came();
    if (target.table().contract().changes().isByLanding()
        && came.stream().map(Segment::landed).distinct().count()
            > came.stream().map(Segment::run).distinct().count()) {
      warn(
          came.stream(),
          "takes each of ",
          " for a whole snapshot, although they landed together. If they are parts of one, or their dates order them, use snapshot: { as_of: ... }.");
    }
  }

  private void warn(Stream<Segment> files, String before, String after) {
    List<String> names = files.map(Segment::name).distinct().toList();
    if (!names.isEmpty()) {
      warn(" " + before + Words.some(names) + after);
    }
  }

  private void warn(String predicate) {
    target.context().warn("Table " + quote(target.table().name()) + predicate);
  }

  private void doubt(String predicate) {
    target.context().doubt("Table " + quote(target.table().name()) + predicate);
  }
}
