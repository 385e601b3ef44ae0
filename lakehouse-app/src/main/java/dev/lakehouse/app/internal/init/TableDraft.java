package dev.lakehouse.app.internal.init;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.rows.Rows;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A contract for a group of files, from all of their values. */
public final class TableDraft {
  /**
   * A marker that this many typed columns use is the file's own, and applies to its text columns
   * too.
   */
  private static final int COLUMNS_THAT_MAKE_A_MARKER = 3;

  /** The share of rejects that a draft allows beyond those that it has seen. */
  private static final int USUAL_REJECTS_PERCENT = 5;

  private final FileGroup group;
  private final Map<String, ColumnGuess> guesses = new LinkedHashMap<>();
  private final List<Column> columns = new ArrayList<>();
  private long records;
  private long rejects;

  /** One column of the contract. {@code from} is its header or path. */
  record Column(
      String name,
      String from,
      String type,
      boolean mayBeAbsent,
      List<String> nullValues,
      ColumnGuess guess) {}

  public TableDraft(FileGroup group) {
    this.group = group;
    List<WantedColumn> keys = SourceScan.view(group.files()).columns();
    try {
      SetMultimap<String, String> nested = NestedPaths.of(group.files(), keys);
      for (WantedColumn key : keys) {
        guesses.put(key.from().get(0), new ColumnGuess());
        nested.get(key.from().get(0)).forEach(path -> guesses.put(path, new ColumnGuess()));
      }
      for (BronzeFile file : group.files()) {
        read(file);
      }
      nested.asMap().forEach(this::keepObjectOrParts);
    } catch (IOException e) {
      throw LakehouseException.failed(UnreadableFile.explain(group.files().get(0).name(), e), e);
    }
    if (guesses.values().stream().anyMatch(guess -> !guess.isEmpty())) {
      // What a trailing delimiter leaves: no name, and no value.
      guesses
          .entrySet()
          .removeIf(
              column -> column.getKey().matches("column_[0-9]+") && column.getValue().isEmpty());
    }
    draftColumns();
  }

  /** What the user should look into. */
  public List<String> doubts() {
    String files = " of " + Words.quote(group.files().get(0).name());
    List<String> doubts = new ArrayList<>();
    if (100 * rejects > USUAL_REJECTS_PERCENT * records) {
      doubts.add(
          Words.number(rejects)
              + " of the "
              + Words.count(records, "record")
              + files
              + (group.files().size() > 1 ? " and its like" : "")
              + " cannot be read, and max_quarantined allows for that. See why with peek.");
    }
    for (Column column : columns) {
      String subject = "Column " + column.name() + files;
      column.guess().doubt().ifPresent(why -> doubts.add(subject + " stays text, as " + why + "."));
    }
    return doubts;
  }

  FileGroup group() {
    return group;
  }

  List<Column> columns() {
    return columns;
  }

  /** In percent, with room above the broken records that there are now. */
  long allowedRejects() {
    return Math.min(100, USUAL_REJECTS_PERCENT + 100 * rejects / Math.max(1, records));
  }

  private void read(BronzeFile file) throws IOException {
    List<ColumnGuess> inOrder = List.copyOf(guesses.values());
    List<String> paths = List.copyOf(guesses.keySet());
    List<WantedColumn> wanted =
        IntStream.range(0, paths.size())
            .mapToObj(i -> WantedColumn.text("c" + i, paths.get(i)))
            .toList();
    SourceScan scan = SourceScan.text(List.of(file), wanted);
    List<Notation> notations = scan.notationsIn(file);
    try (Rows rows = scan.rows()) {
      for (List<@Nullable Object> row = rows.next(); row != null; row = rows.next()) {
        records++;
        // A scan's last column is the record's problem.
        rejects += row.get(row.size() - 1) == null ? 0 : 1;
        for (int i = 0; i < inOrder.size(); i++) {
          if (row.get(i) instanceof String text) {
            inOrder.get(i).add(text, notations.get(i));
          }
        }
      }
    }
  }

  private void keepObjectOrParts(String key, Collection<String> paths) {
    paths.stream()
        .filter(path -> requireNonNull(guesses.get(path)).isEmpty())
        .toList()
        .forEach(guesses::remove);
    if (paths.stream().anyMatch(guesses::containsKey)
        && requireNonNull(guesses.get(key)).hasOnlyObjects()) {
      guesses.remove(key);
    }
  }

  private void draftColumns() {
    Multiset<String> markers = HashMultiset.create();
    guesses.values().stream()
        .filter(guess -> !guess.type("").equals("string"))
        .forEach(guess -> markers.addAll(guess.markers()));
    SafeNames names = new SafeNames();
    for (Map.Entry<String, ColumnGuess> column : guesses.entrySet()) {
      String from = column.getKey();
      ColumnGuess guess = column.getValue();
      String name = names.take(SafeNames.of(from, "column"));
      String type = guess.type(name);
      List<String> nullValues =
          type.equals("string") ? nullValuesOfText(guess, markers) : List.copyOf(guess.markers());
      columns.add(new Column(name, from, type, isAbsentSomewhere(name, from), nullValues, guess));
    }
  }

  /** {@code markers} counts the typed columns that use each. */
  private static List<String> nullValuesOfText(ColumnGuess guess, Multiset<String> markers) {
    if (guess.hasSingleLetters()) {
      return List.of();
    }
    return guess.markers().stream()
        .filter(marker -> markers.count(marker) >= COLUMNS_THAT_MAKE_A_MARKER)
        .toList();
  }

  private boolean isAbsentSomewhere(String name, String from) {
    WantedColumn required =
        new WantedColumn(name, List.of(from), false, WantedColumn.Needs.NOTHING);
    return !SourceScan.text(group.files(), List.of(required)).bindingProblems().isEmpty();
  }
}
