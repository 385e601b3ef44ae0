package dev.lakehouse.silver.internal.merge;

import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.StepResult.Batch;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What became of new files, so that a long history of good rows cannot hide a bad delivery.
 *
 * @param counts by the position of their file in {@code scanned}
 * @param watched the columns whose nulls they count
 */
public record Batches(List<Segment> scanned, Map<Long, FileCounts> counts, List<String> watched) {
  /**
   * What became of the records of one file, so that a bad file cannot hide among many good ones.
   */
  public static final class FileCounts implements Serializable {
    private static final long serialVersionUID = 1L;

    /** The rows that {@code explode} or {@code unpivot} gave beyond one for each record. */
    long expanded;

    long quarantined;

    /** The quarantined rows, less those that only wait for a parent. */
    long failed;

    /** The rows that passed every check, duplicates included, if {@code max_null} needs them. */
    long passed;

    /** Among those, for each column that {@code max_null} names. */
    final long[] nulls;

    FileCounts(int watchedColumns) {
      nulls = new long[watchedColumns];
    }

    void add(FileCounts other) {
      expanded += other.expanded;
      quarantined += other.quarantined;
      failed += other.failed;
      passed += other.passed;
      Arrays.setAll(nulls, i -> nulls[i] + other.nulls[i]);
    }
  }

  /** The columns of {@code max_null}, less the imputed ones, whose nulls are never published. */
  public static List<String> watchedForNulls(SilverTable table) {
    ContractRules rules = table.contract();
    Set<Integer> unfilled = rules.positionsWhere(column -> column.impute().isEmpty());
    return table.expectations().nullColumns().stream()
        .filter(name -> !Collections.disjoint(rules.positionsOf(List.of(name)), unfilled))
        .toList();
  }

  /**
   * Groups the files that came by the run that landed them. To a new table, the others are one more
   * batch.
   */
  public List<Batch> of(List<Segment> came, boolean isNewTable) {
    Set<Segment> isNew = Set.copyOf(came);
    Map<Long, List<Integer>> byRun = new LinkedHashMap<>();
    for (int i = 0; i < scanned.size(); i++) {
      boolean hasCome = isNew.contains(scanned.get(i));
      if (hasCome || isNewTable) {
        byRun.computeIfAbsent(hasCome ? scanned.get(i).run() : 0, any -> new ArrayList<>()).add(i);
      }
    }
    return byRun.values().stream().map(this::batch).toList();
  }

  /** Names the files with the most quarantined rows first, since a message shows only a few. */
  private Batch batch(List<Integer> files) {
    long read = 0;
    FileCounts sum = new FileCounts(watched.size());
    Map<String, Long> whollyFailed = new LinkedHashMap<>();
    for (int file : files) {
      FileCounts own = countsOf(file);
      long rows = scanned.get(file).records() + own.expanded;
      read += rows;
      sum.add(own);
      if (rows > 0 && own.failed == rows) {
        whollyFailed.put(scanned.get(file).name(), rows);
      }
    }
    files.sort(Comparator.comparingLong(file -> -countsOf(file).quarantined));
    List<String> names = files.stream().map(file -> scanned.get(file).name()).toList();
    Map<String, Long> nulls = Maps.toMap(watched, column -> sum.nulls[watched.indexOf(column)]);
    return new Batch(names, read, sum.quarantined, sum.failed, whollyFailed, sum.passed, nulls);
  }

  private FileCounts countsOf(long file) {
    return counts.getOrDefault(file, new FileCounts(watched.size()));
  }
}
