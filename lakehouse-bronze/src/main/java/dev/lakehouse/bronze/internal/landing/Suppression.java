package dev.lakehouse.bronze.internal.landing;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Multimap;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.erase.Identifier;
import dev.lakehouse.bronze.internal.erase.KeySearch;
import dev.lakehouse.bronze.internal.erase.KeyedTable;
import dev.lakehouse.bronze.internal.erase.Scrubber;
import dev.lakehouse.bronze.internal.erase.Scrubber.Reading;
import dev.lakehouse.bronze.internal.erase.SubjectSearch;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.extract.Messages;
import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.input.InputFile;
import dev.lakehouse.bronze.internal.input.Integrity;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.text.FolderValues;
import dev.lakehouse.core.internal.text.PathDates;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOConsumer;

/**
 * Keeps the records of erased subjects out of bronze: those that have landed, and those that come.
 */
public final class Suppression {
  static final Suppression NONE =
      new Suppression(List.of(), List.of(), List.of(), List.of(), found -> {});

  private static final int ALIAS_LETTERS = 20;

  private final List<ErasedSubjects> subjects;
  private final Scrubber scrubber;
  private final List<SourceSpec> identifying;
  private final IOConsumer<Multimap<String, String>> keyStore;
  private final Map<String, Set<Path>> inputs = new HashMap<>();

  /**
   * An entry whose copy holds no erased subject, and is at {@code place} until a commit. The counts
   * are those of {@link Scrubber.Scrubbed}.
   */
  record Cleaned(LedgerEntry entry, Path place, long shared, long byKey) {}

  /** The {@code keyStore} gets the new keys of the first list of {@code subjects}, by subject. */
  public Suppression(
      List<ErasedSubjects> subjects,
      List<Identifier> identifiers,
      List<KeyedTable> tables,
      List<SourceSpec> sources,
      IOConsumer<Multimap<String, String>> keyStore) {
    this.subjects = subjects;
    this.keyStore = keyStore;
    scrubber =
        new Scrubber(new SubjectSearch(subjects), identifiers, new KeySearch(subjects, tables));
    Set<String> names =
        identifiers.stream()
            .filter(scrubber.subjects()::seeks)
            .map(Identifier::source)
            .collect(toImmutableSet());
    identifying = sources.stream().filter(source -> names.contains(source.name())).toList();
  }

  /** Call it before a ledger is saved, whose copies no longer show the keys that were found. */
  public void commit() throws IOException {
    if (!subjects.isEmpty() && !scrubber.keys().foundFor(0).isEmpty()) {
      keyStore.accept(scrubber.keys().foundFor(0));
    }
  }

  void noteKeys(SourceSpec source, LedgerEntry entry, Path place) throws IOException {
    try {
      scrubber.noteKeys(
          new Reading(source.name(), source.options(), entry.name(), place, entry.schemas()));
    } catch (UnreadableFile e) {
      throw cannotErase(source, entry, e);
    }
  }

  /** Whether a source's input has a file. It is listed once. */
  Predicate<SourceSpec> readersOf(Path file) {
    return source ->
        inputs
            .computeIfAbsent(
                source.name(),
                any ->
                    Inbox.of(source, Set.of()).files().stream()
                        .map(InputFile::path)
                        .collect(toImmutableSet()))
            .contains(file);
  }

  /**
   * Returns the entry and its {@code place} as they are if the file has nothing to take out.
   *
   * @param alsoHas which other sources have the same file
   * @param mayRename true in an erasure: a file that has no record left may then lose a name that
   *     holds a subject
   */
  Cleaned clean(
      SourceSpec source,
      LedgerEntry entry,
      Path place,
      Predicate<SourceSpec> alsoHas,
      boolean mayRename,
      Path folder)
      throws IOException {
    Cleaned untouched = new Cleaned(entry, place, 0, 0);
    if (identifying.isEmpty()) {
      return untouched;
    }
    String name = entry.name();
    List<Reading> others = new ArrayList<>();
    for (SourceSpec other : identifying) {
      if (!other.name().equals(source.name()) && alsoHas.test(other)) {
        // If that source cannot read the file, its own landing says so.
        List<FileSchema> its =
            BronzeFile.schemasIfReadable(name, place, new FormatDetector(other.options()));
        others.add(new Reading(other.name(), other.options(), name, place, its));
      }
    }
    Path target = folder.resolve(UUID.randomUUID().toString());
    Scrubber.Scrubbed copy;
    try {
      if (mayRename && identifying.stream().map(SourceSpec::name).anyMatch(source.name()::equals)) {
        refuseOpaqueRecords(entry, place);
      }
      Reading own = new Reading(source.name(), source.options(), name, place, entry.schemas());
      copy = scrubber.scrub(own, others, target).orElse(null);
    } catch (UnreadableFile e) {
      throw cannotErase(source, entry, e);
    }
    if (copy == null) {
      return untouched;
    }
    List<FileSchema> schemas = copy.schemas();
    Optional<String> alias = aliasOf(name);
    if (mayRename && alias.isPresent() && schemas.stream().allMatch(one -> one.records() == 0)) {
      name = alias.get();
      // Without its folders' values, it would seem to lack columns.
      schemas = schemas.stream().map(schema -> schema.withNames(List.of(), null)).toList();
    }
    LedgerEntry.Erased erased =
        new LedgerEntry.Erased(Integrity.sha256(target), entry.erasedRecords() + copy.records());
    return new Cleaned(
        entry.copiedAs(name, Files.size(target), schemas, erased),
        target,
        copy.shared(),
        copy.byKey());
  }

  /** A landing lets them pass, since only --adopt brings them and nothing else would get past. */
  private static void refuseOpaqueRecords(LedgerEntry entry, Path place) throws IOException {
    for (FileSchema schema : entry.schemas()) {
      if (schema.dialect().format() == Dialect.Format.MESSAGES) {
        try (Messages rows = Messages.in(place, schema)) {
          while (rows.next()) {
            if (rows.isOpaque()) {
              throw new UnreadableFile(
                  "the record at offset "
                      + rows.line()
                      + " is Avro or Protobuf that has landed without its schema, so nothing shows whom it names. Remove the extract with retract --purge, and read the topic again with --reread.");
            }
          }
        }
      }
    }
  }

  private LakehouseException cannotErase(
      SourceSpec source, LedgerEntry entry, UnreadableFile cause) {
    return LakehouseException.failed(
        "Cannot erase from "
            + quote(aliasOf(entry.name()).orElse(entry.name()))
            + " of source "
            + quote(source.name())
            + ": "
            + cause.getMessage(),
        cause);
  }

  /** What the lake calls a file whose name holds a subject. Its date and its extension stay. */
  public Optional<String> aliasOf(String name) {
    return Stream.concat(Stream.of(name), FolderValues.of(name).values().stream())
        .flatMap(
            text ->
                scrubber.identifiers().stream()
                    .flatMap(identifier -> scrubber.subjects().inText(text, identifier).stream()))
        .flatMap(hash -> subjects.stream().filter(list -> has(list, hash)))
        .findFirst()
        .filter(any -> !name.matches("erased-[a-z]{" + ALIAS_LETTERS + "}.*"))
        .map(list -> alias(list, name));
  }

  private static boolean has(ErasedSubjects list, String hash) {
    return list.hashes().values().stream().anyMatch(ofKind -> ofKind.contains(hash));
  }

  /** What the lake may have called a file, even if its subject has been forgotten since. */
  Stream<String> possibleAliasesOf(String name) {
    return subjects.stream().map(list -> alias(list, name));
  }

  private static String alias(ErasedSubjects list, String name) {
    return "erased-"
        + inLetters(list.hash(name))
        + PathDates.in(name).map(date -> "-" + date).orElse("")
        + LedgerEntry.extensionOf(name);
  }

  /** Digits could pass for a date. */
  private static String inLetters(String hash) {
    StringBuilder letters = new StringBuilder();
    hash.chars()
        .limit(ALIAS_LETTERS)
        .forEach(digit -> letters.append((char) ('a' + Character.digit(digit, 16))));
    return letters.toString();
  }
}
