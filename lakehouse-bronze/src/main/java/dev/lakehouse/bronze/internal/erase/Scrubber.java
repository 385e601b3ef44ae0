package dev.lakehouse.bronze.internal.erase;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import com.google.common.collect.HashMultimap;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multiset;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.RecordCursor;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.notation.Verdict;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Makes a copy of a file that lacks the records of erased subjects. It reads the copy back beside
 * the file, and throws unless all other records are there as they were, on the same lines.
 */
public record Scrubber(SubjectSearch subjects, List<Identifier> identifiers, KeySearch keys) {
  /** A file, as one source reads it. */
  public record Reading(
      String source, ReadOptions options, String name, Path file, List<FileSchema> schemas) {
    List<BronzeFile> members() throws IOException {
      return filesOf(name, file, schemas);
    }
  }

  /**
   * The copy.
   *
   * @param lines those on which the records that it lacks began
   * @param shared how many of those named other subjects too
   * @param byKey how many went only for their key
   */
  public record Scrubbed(List<FileSchema> schemas, Multiset<Long> lines, long shared, long byKey) {
    public long records() {
      return lines.size();
    }
  }

  /**
   * Notes the keys of the file's subjects, so that files which are scrubbed before it lose them
   * too.
   */
  public void noteKeys(Reading own) throws IOException {
    if (keys.canFindIn(own.source())) {
      findSubjects(own, new HashMap<>());
    }
  }

  /**
   * Empty, with nothing written, if the file has no such record.
   *
   * @param others those of other sources that have the same file, and may read other sheets or
   *     members of it
   */
  public Optional<Scrubbed> scrub(Reading own, List<Reading> others, Path target)
      throws IOException {
    Map<String, Cuts> cuts = new HashMap<>();
    long shared = findSubjects(own, cuts);
    for (Reading other : others) {
      findSubjects(other, cuts);
    }
    long byKey = 0;
    for (Reading reading : Iterables.concat(List.of(own), others)) {
      for (BronzeFile member : reading.members()) {
        for (Extent record : keys.search(reading.source(), member)) {
          byKey += cutsOf(member, cuts).add(record) ? 1 : 0;
        }
      }
    }
    if (cuts.isEmpty()) {
      return Optional.empty();
    }
    Files.createDirectories(requireNonNull(target.getParent()));
    FileCopy copy = new FileCopy(own.file(), cuts, own.schemas());
    copy.writeTo(target);
    // Today's options, or the few records that are left, may give no schemas.
    FormatDetector detector =
        new FormatDetector(own.options())
            .keepingEncodings(own.schemas().stream().map(FileSchema::container).toList());
    List<FileSchema> fresh = BronzeFile.schemasIfReadable(own.name(), target, detector);
    List<FileSchema> schemas = new ArrayList<>();
    Multiset<Long> lines = HashMultiset.create();
    for (BronzeFile member : own.members()) {
      FileSchema old = member.schema();
      Cuts going = cuts.getOrDefault(old.container().part(), new Cuts(old));
      Optional<FileSchema> now =
          fresh.stream().filter(schema -> isReadAlike(schema, old)).findFirst();
      boolean isText = !old.dialect().format().isColumnar() && !old.dialect().format().isExtract();
      List<SplitOffset> marks =
          isText
              ? copy.marksOf(old)
              : now.map(FileSchema::marks).orElseThrow(Scrubber::readsOtherwise);
      FileSchema moved = old.withMarks(marks).withNotes(List.of());
      Multiset<Long> gone =
          compare(member, filesOf(own.name(), target, List.of(moved)).get(0), going);
      schemas.add(without(gone, moved, now));
      lines.addAll(gone);
    }
    return Optional.of(new Scrubbed(schemas, lines, shared, byKey));
  }

  private static Cuts cutsOf(BronzeFile member, Map<String, Cuts> cuts) {
    FileSchema schema = member.schema();
    return cuts.computeIfAbsent(schema.container().part(), any -> new Cuts(schema));
  }

  /** Adds the records that name subjects to the cuts, and counts those that name others too. */
  private long findSubjects(Reading reading, Map<String, Cuts> cuts) throws IOException {
    long sharedInAll = 0;
    for (BronzeFile member : reading.members()) {
      Set<Extent> shared = new HashSet<>();
      SetMultimap<Extent, SubjectSearch.Subject> records = HashMultimap.create();
      for (Identifier identifier : identifiers) {
        if (identifier.source().equals(reading.source())) {
          shared.addAll(subjects.in(member, identifier, records::put));
        }
      }
      if (!shared.isEmpty()
          && member.records() == 1
          && (member.format() == Dialect.Format.JSON || member.isXml())) {
        throw new UnreadableFile(
            "it is one record, which names an erased subject among others, and all of them would go with it. Read its array with \"records\" on the source, in place of \"explode\".");
      }
      records.keySet().forEach(record -> cutsOf(member, cuts).add(record));
      keys.note(reading.source(), member, records);
      keys.noteMoves(reading.source(), member, identifiers);
      sharedInAll += shared.size();
    }
    return sharedInAll;
  }

  /** Gives the lines of the records that have gone. */
  private static Multiset<Long> compare(BronzeFile before, BronzeFile after, Cuts going)
      throws IOException {
    Multiset<Long> gone = HashMultiset.create();
    try (RecordCursor old = RecordCursor.over(before);
        RecordCursor now = RecordCursor.over(after)) {
      while (old.next()) {
        if (going.take(old.record().extent())) {
          gone.add(old.record().line());
        } else if (!now.next() || !isSame(old.record(), now.record())) {
          throw readsOtherwise();
        }
      }
      if (now.next()) {
        throw readsOtherwise();
      }
    }
    return gone;
  }

  private static boolean isSame(Records old, Records now) {
    boolean isBroken = old.problem() != null;
    // A broken element of an array has the comma after it, which goes with the element that
    // follows.
    CharMatcher end = isBroken ? CharMatcher.anyOf(", \t\r\n]") : CharMatcher.none();
    return old.line() == now.line()
        && isBroken == (now.problem() != null)
        && end.trimTrailingFrom(old.text()).equals(end.trimTrailingFrom(now.text()));
  }

  /**
   * The other records are read as before, in the same notation. What quotes a record comes from the
   * new schema.
   */
  private static FileSchema without(Multiset<Long> gone, FileSchema old, Optional<FileSchema> now) {
    boolean hasOwnKeys = old.dialect().table() == null && now.isPresent();
    Map<String, Verdict> fresh = now.map(FileSchema::verdicts).orElse(Map.of());
    Set<String> paths = new HashSet<>(now.map(FileSchema::header).orElse(List.of()));
    now.map(FileSchema::paths).ifPresent(paths::addAll);
    Map<String, Verdict> verdicts = new LinkedHashMap<>();
    old.verdicts()
        .forEach(
            (column, verdict) -> {
              boolean quotes =
                  Stream.of(verdict.number(), verdict.date())
                      .anyMatch(example -> example != null && gone.contains(example.line()));
              boolean hasGone = hasOwnKeys && !paths.contains(FileSchema.withoutPositions(column));
              Verdict kept = quotes || hasGone ? fresh.get(column) : verdict;
              if (kept != null) {
                verdicts.put(column, kept);
              }
            });
    FileSchema named = hasOwnKeys ? now.orElseThrow() : old;
    long records = old.records() - gone.size();
    return old.withNames(named.header(), named.paths())
        .withRecords(records)
        .withMarks(records == 0 ? List.of() : old.marks())
        .withVerdicts(verdicts)
        .withNotes(now.map(FileSchema::notes).orElse(List.of()));
  }

  private static boolean isReadAlike(FileSchema one, FileSchema other) {
    return one.container().part().equals(other.container().part())
        && (one.dialect().table() == null) == (other.dialect().table() == null)
        && one.dialect().debezium() == other.dialect().debezium()
        && Objects.equals(one.dialect().wrapper(), other.dialect().wrapper());
  }

  private static List<BronzeFile> filesOf(String name, Path file, List<FileSchema> schemas)
      throws IOException {
    return BronzeFile.of(name, file, Files.size(file), BronzeFile.Origin.NOT_LANDED, schemas);
  }

  private static UnreadableFile readsOtherwise() {
    return new UnreadableFile(
        "its other records would be read otherwise without those of an erased subject. Take those records out of the file by hand. If it has landed, first remove it with retract --purge.");
  }
}
