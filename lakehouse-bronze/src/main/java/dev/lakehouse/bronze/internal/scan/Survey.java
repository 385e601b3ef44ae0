package dev.lakehouse.bronze.internal.scan;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.unpack.Envelope;
import dev.lakehouse.core.internal.notation.Verdict;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import java.io.Serializable;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What one pass over a file, or over a member of an archive, found. This is the stored form.
 *
 * @param header for JSON, the top-level keys of all records
 * @param records sound and broken ones; titles, headers and blank lines are not records
 * @param marks the first record, and then one every few megabytes; none if there are no records
 * @param verdicts by column or JSON path, where the notation matters
 * @param notes each guess and repair, as the rest of a sentence that starts with the file's name
 */
public record Survey(
    Envelope envelope,
    Dialect dialect,
    ReadLimits limits,
    List<String> header,
    long records,
    List<Mark> marks,
    Map<String, Verdict> verdicts,
    List<String> notes)
    implements Serializable {
  public Survey withHeader(List<String> other) {
    return new Survey(envelope, dialect, limits, other, records, marks, verdicts, notes);
  }

  /**
   * The same survey, with more notes before its own, and with the decimal mark that the user named.
   */
  public Survey amended(Collection<String> earlier, Optional<Character> decimal) {
    return new Survey(
        envelope,
        dialect,
        limits,
        header,
        records,
        marks,
        ImmutableMap.copyOf(
            Maps.transformValues(verdicts, verdict -> decimal.map(verdict::given).orElse(verdict))),
        ImmutableList.<String>builder().addAll(earlier).addAll(notes).build());
  }
}
