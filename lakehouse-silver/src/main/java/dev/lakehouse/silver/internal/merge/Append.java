package dev.lakehouse.silver.internal.merge;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Every accepted record is a row. */
record Append(ContractRules contract) implements MergeRule {

  @Override
  public Optional<String> obstacle(RowAccount previous, SegmentChanges segments) {
    if (contract.closesGaps() && sharesNames(segments)) {
      return Optional.of(DEPENDS_ON_ALL_ROWS);
    }
    return segments.went().isEmpty() ? Optional.empty() : RowMatching.obstacle(contract.schema());
  }

  @Override
  public Optional<SilverBuild.Result> merge(SilverIncrement increment, Path folder)
      throws IOException {
    Optional<StagedTable> gone = increment.went().map(SilverBuild.Result::table);
    StagedTable rows = RowMatching.exchange(increment.spark(), increment.edit(), gone, folder);
    return Optional.of(increment.merged(rows, 0));
  }

  private static boolean sharesNames(SegmentChanges segments) {
    Set<String> stayed = segments.stayed().stream().map(Segment::name).collect(toImmutableSet());
    return Stream.concat(segments.came().stream(), segments.went().stream())
        .map(Segment::name)
        .anyMatch(stayed::contains);
  }
}
