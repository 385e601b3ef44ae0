package dev.lakehouse.bronze.internal.format;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.notation.Verdict;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a pass over a file, or over a member of an archive, found. This is the stored form.
 *
 * @param header for JSON, the top-level keys of all records
 * @param paths those below the top level, with {@code #} for a position in an array; null if they
 *     are too many, or were not noted
 * @param records sound and broken ones; titles, headers and blank lines are not records
 * @param marks the first record, and then one every few megabytes; none if there are no records
 * @param verdicts by column or JSON path, where the notation matters
 * @param notes each guess and repair, as the rest of a sentence that starts with the file's name
 */
@RecordBuilder
public record FileSchema(
    @JsonProperty("envelope") Container container,
    Dialect dialect,
    ReadLimits limits,
    List<String> header,
    @Nullable List<String> paths,
    long records,
    List<SplitOffset> marks,
    Map<String, Verdict> verdicts,
    List<String> notes)
    implements Serializable, FileSchemaBuilder.With {
  /** The step of a path that stands for every element of an array. */
  public static final String ANY_POSITION = ".#";

  public FileSchema withNames(List<String> otherHeader, @Nullable List<String> otherPaths) {
    return with().header(otherHeader).paths(otherPaths).build();
  }

  /** A path as {@link #paths} has it. */
  public static String withoutPositions(String path) {
    return path.replaceAll("\\.[0-9]+(?=\\.|$)", ".#");
  }

  /** Returns this schema with those of the notes that it lacks, before its own. */
  public FileSchema noting(List<String> earlier) {
    return withNotes(
        Stream.concat(earlier.stream().filter(note -> !notes.contains(note)), notes.stream())
            .toList());
  }

  /** Returns this schema with the decimal mark that the user named, if any. */
  public FileSchema withDecimal(Optional<Character> decimal) {
    return withVerdicts(
        ImmutableMap.copyOf(
            Maps.transformValues(
                verdicts, verdict -> decimal.map(verdict::given).orElse(verdict))));
  }
}
