package dev.lakehouse.app.internal.init;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.MultimapBuilder;
import com.google.common.collect.Multimaps;
import com.google.common.hash.Hashing;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.text.PathDates;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether dated files are full exports of one table: each has a key once, and most rows of
 * one date come again unchanged on the next. Ids that start anew each day, or daily readings, do
 * not.
 */
final class ExportGuess {
  /** Of a larger export, the keys whose hash is a multiple of some number stand for all. */
  private static final int MOST_KEYS = 5_000;

  private static final int USUAL_DROP_PERCENT = 20;
  private static final int ROOM_PERCENT = 10;

  /** One candidate for the key, followed from date to date. */
  private static final class Trial {
    private final int column;
    private Map<Object, List<@Nullable Object>> earlier = Map.of();
    private Map<Object, List<@Nullable Object>> rows = new HashMap<>();
    private long seen;
    private long faults;
    private long before;
    private long shared;
    private long same;
    private long dropPercent;

    Trial(int column) {
      this.column = column;
    }

    void add(List<@Nullable Object> record, long oneIn) {
      Object key = record.get(column);
      if (Math.floorMod(Hashing.murmur3_32_fixed().hashInt(Objects.hashCode(key)).asInt(), oneIn)
          == 0) {
        seen++;
        faults += key == null || rows.put(key, record) != null ? 1 : 0;
      }
    }

    void endDate() {
      List<@Nullable Object> any = rows.values().stream().findAny().orElse(List.of());
      // A column with one value for the whole export, such as its date, says nothing of a row.
      int[] compared =
          IntStream.range(0, any.size())
              .filter(
                  i ->
                      rows.size() == 1
                          || rows.values().stream().anyMatch(row -> differ(row, any, i)))
              .toArray();
      long lacked = 0;
      for (List<@Nullable Object> old : earlier.values()) {
        List<@Nullable Object> row = rows.get(old.get(column));
        lacked += row == null ? 1 : 0;
        same += row != null && Arrays.stream(compared).noneMatch(i -> differ(old, row, i)) ? 1 : 0;
      }
      before += earlier.size();
      shared += earlier.size() - lacked;
      dropPercent = Math.max(dropPercent, 100 * lacked / Math.max(1, earlier.size()));
      earlier = rows;
      rows = new HashMap<>();
    }

    boolean isKeyOfAll() {
      return 20 * faults <= seen && shared > 0 && 2 * shared >= before;
    }

    private static boolean differ(
        List<@Nullable Object> one, List<@Nullable Object> other, int at) {
      return !Objects.equals(one.get(at), other.get(at));
    }
  }

  private ExportGuess() {}

  static Optional<ChangeGuess> of(FileGroup group, List<String> paths) throws IOException {
    ListMultimap<LocalDate, BronzeFile> byDate =
        MultimapBuilder.treeKeys().arrayListValues().build();
    for (BronzeFile file : group.files()) {
      PathDates.in(file.name()).ifPresent(date -> byDate.put(date, file));
    }
    if (byDate.size() < group.files().size() || byDate.keySet().size() < 2) {
      return Optional.empty();
    }
    Collection<List<BronzeFile>> exports = Multimaps.asMap(byDate).values();
    long largest = 0;
    for (List<BronzeFile> files : exports) {
      largest = Math.max(largest, files.stream().mapToLong(BronzeFile::records).sum());
    }
    long oneIn = 1 + largest / MOST_KEYS;
    List<Trial> trials =
        ChangeGuess.candidates(group, paths).stream()
            .map(path -> new Trial(paths.indexOf(path)))
            .toList();
    for (List<BronzeFile> files : exports) {
      ChangeGuess.read(files, paths, record -> trials.forEach(trial -> trial.add(record, oneIn)));
      trials.forEach(Trial::endDate);
    }
    return trials.stream()
        .filter(Trial::isKeyOfAll)
        .findFirst()
        .map(trial -> guess(trial, paths.get(trial.column), group));
  }

  private static ChangeGuess guess(Trial trial, String key, FileGroup group) {
    String subject = Words.quote(group.files().get(0).name()) + " and its like ";
    if (2 * trial.same < trial.shared) {
      return new ChangeGuess(
          List.of(),
          OptionalLong.empty(),
          subject
              + "have the same values of "
              + Words.quote(key)
              + " on each date, in other rows. All are kept. If each date is a full export, give the table \"key\" and \"snapshot\".");
    }
    return new ChangeGuess(
        List.of(key),
        OptionalLong.of(
            trial.dropPercent < USUAL_DROP_PERCENT - ROOM_PERCENT / 2
                ? USUAL_DROP_PERCENT
                : Math.min(100, trial.dropPercent + ROOM_PERCENT)),
        subject
            + "are taken for full exports with the key "
            + Words.quote(key)
            + ", so a key that a later date lacks is deleted."
            + (trial.dropPercent > USUAL_DROP_PERCENT
                ? " One of them lacks "
                    + trial.dropPercent
                    + "% of the keys before it, and max_drop allows for that."
                : "")
            + " If they hold only what changed, remove \"snapshot\" and \"history\".");
  }
}
