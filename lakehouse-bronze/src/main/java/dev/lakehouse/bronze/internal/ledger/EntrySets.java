package dev.lakehouse.bronze.internal.ledger;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Lists;
import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.common.collect.TreeRangeSet;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.lakehouse.core.internal.lake.RunRecord;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.LongStream;

/** How the run log names a set of ledger entries: by their sequence numbers, and by a hash. */
public final class EntrySets {
  private EntrySets() {}

  /** What a run records of a source in which the rows of these entries count. */
  public static RunRecord.SourceRecord recordOf(
      List<LedgerEntry> entries, List<String> landed, Map<String, String> skipped, long erased) {
    long bytes = entries.stream().mapToLong(LedgerEntry::size).sum();
    return new RunRecord.SourceRecord(
        entries.size(), bytes, ranges(entries), contentHash(entries), landed, skipped, erased);
  }

  public static Set<Long> numbersOf(List<LedgerEntry> entries) {
    return ImmutableSet.copyOf(Lists.transform(entries, LedgerEntry::sequence));
  }

  /** The sequence numbers, as in {@code 1-40,42}. */
  private static String ranges(List<LedgerEntry> entries) {
    RangeSet<Long> numbers = TreeRangeSet.create();
    entries.forEach(entry -> numbers.add(Range.closedOpen(entry.sequence(), entry.sequence() + 1)));
    StringJoiner ranges = new StringJoiner(",");
    for (Range<Long> range : numbers.asRanges()) {
      long first = range.lowerEndpoint();
      long last = range.upperEndpoint() - 1;
      ranges.add(first == last ? Long.toString(first) : first + "-" + last);
    }
    return ranges.toString();
  }

  /** The reverse of {@link #ranges}. */
  public static LongStream numbers(String ranges) {
    return Splitter.on(',')
        .omitEmptyStrings()
        .splitToStream(ranges)
        .map(range -> Splitter.on('-').splitToList(range))
        .flatMapToLong(
            ends ->
                LongStream.rangeClosed(
                    Long.parseLong(ends.get(0)), Long.parseLong(ends.get(ends.size() - 1))));
  }

  /** Tells these entries from those that another ledger has under the same numbers. */
  public static String contentHash(List<LedgerEntry> entries) {
    Hasher hasher = Hashing.sha256().newHasher();
    entries.forEach(
        entry ->
            hasher.putString(
                entry.sequence() + "\0" + entry.name() + "\0" + entry.sha256() + "\0", UTF_8));
    return hasher.hash().toString();
  }
}
