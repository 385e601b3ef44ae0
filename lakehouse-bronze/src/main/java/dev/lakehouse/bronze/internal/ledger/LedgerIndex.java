package dev.lakehouse.bronze.internal.ledger;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.FileSchemas;
import dev.lakehouse.bronze.internal.format.Outline;
import dev.lakehouse.core.internal.lake.Documents;
import dev.lakehouse.core.internal.lake.Documents.Required;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A checkpoint of some ledger entries: what a run must know of each, and which segment has the
 * rest. This is the stored form.
 *
 * @param texts the names of segments and the signatures of options, which rows refer to by position
 * @param borrowed for each entry whose copy is production's, the position of the way there among
 *     the texts
 */
record LedgerIndex(
    @Required List<String> texts,
    @Required List<Outline> outlines,
    @Required List<Line> lines,
    @JsonProperty("twins") @Required Map<String, Ledger.Duplicate> duplicates,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) @Nullable Map<Long, LedgerEntry.Erased> erased,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) @Nullable Map<Long, Integer> borrowed)
    implements Documents.Bulky {

  /**
   * One entry, as an array in the order of these components.
   *
   * @param members for each, the position of its outline and then the number of its records
   */
  @JsonFormat(shape = JsonFormat.Shape.ARRAY)
  record Line(
      long sequence,
      long run,
      String name,
      String sha256,
      long size,
      String landedAt,
      LedgerEntry.State state,
      String stamp,
      int options,
      int segment,
      List<Long> members) {}

  /** {@code segments} gives the one that holds an entry's schemas. */
  static LedgerIndex of(
      List<LedgerEntry> entries,
      Function<LedgerEntry, String> segments,
      Map<String, Ledger.Duplicate> duplicates) {
    Map<String, Integer> texts = new LinkedHashMap<>();
    Map<Outline, Integer> outlines = new LinkedHashMap<>();
    List<Line> lines = new ArrayList<>();
    Map<Long, LedgerEntry.Erased> erased = new TreeMap<>();
    Map<Long, Integer> borrowed = new TreeMap<>();
    for (LedgerEntry entry : entries) {
      if (entry.borrowsItsCopy()) {
        String way = entry.copy().substring(0, entry.copy().lastIndexOf("files/"));
        borrowed.put(entry.sequence(), texts.computeIfAbsent(way, any -> texts.size()));
      }
      Optional.ofNullable(entry.erased()).ifPresent(copy -> erased.put(entry.sequence(), copy));
      List<Long> members = new ArrayList<>();
      for (FileSchemas.Member member : FileSchemas.of(entry.schemas()).members()) {
        members.add((long) outlines.computeIfAbsent(member.outline(), any -> outlines.size()));
        members.add(member.records());
      }
      lines.add(
          new Line(
              entry.sequence(),
              entry.run(),
              entry.name(),
              entry.sha256(),
              entry.size(),
              entry.landedAt(),
              entry.state(),
              entry.stamp(),
              texts.computeIfAbsent(entry.options(), any -> texts.size()),
              texts.computeIfAbsent(segments.apply(entry), any -> texts.size()),
              members));
    }
    return new LedgerIndex(
        List.copyOf(texts.keySet()),
        List.copyOf(outlines.keySet()),
        lines,
        duplicates,
        erased,
        borrowed);
  }

  String segmentOf(Line line) {
    return texts.get(line.segment());
  }

  LedgerEntry entry(Line line, Supplier<List<FileSchema>> schemas) {
    ImmutableList.Builder<FileSchemas.Member> members = ImmutableList.builder();
    for (int i = 0; i < line.members().size(); i += 2) {
      members.add(
          new FileSchemas.Member(
              outlines.get(line.members().get(i).intValue()), line.members().get(i + 1)));
    }
    LedgerEntry.Erased copy = erased == null ? null : erased.get(line.sequence());
    Integer way = borrowed == null ? null : borrowed.get(line.sequence());
    return new LedgerEntry(
        line.sequence(),
        line.run(),
        line.name(),
        line.sha256(),
        line.size(),
        (way == null ? "" : texts.get(way)) + LedgerEntry.copyFor(line.name(), line.sha256(), copy),
        line.landedAt(),
        line.state(),
        line.stamp(),
        texts.get(line.options()),
        new FileSchemas(members.build(), schemas),
        copy);
  }
}
