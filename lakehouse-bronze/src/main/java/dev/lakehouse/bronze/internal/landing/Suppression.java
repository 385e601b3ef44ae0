package dev.lakehouse.bronze.internal.landing;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Multimap;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.erase.Identifier;
import dev.lakehouse.bronze.internal.erase.KeySearch;
import dev.lakehouse.bronze.internal.erase.KeyedTable;
import dev.lakehouse.bronze.internal.erase.Scrubber;
import dev.lakehouse.bronze.internal.erase.SubjectSearch;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.extract.Messages;
import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.input.InputFile;
import dev.lakehouse.bronze.internal.input.Integrity;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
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
  private final KeyStore keyStore;
  private final Map<String, Set<Path>> inputs = new HashMap<>();

  /** An entry with its new copy, which is at {@code place} until a commit. */
  record Cleaned(LedgerEntry entry, Path place, Scrubber.Scrubbed copy) {}

  /** Keeps the keys that landing files have shown to be a subject's. */
  @FunctionalInterface
  public interface KeyStore {
    void add(Multimap<String, String> keysBySubject) throws IOException;
  }

  /** The {@code keyStore} gets the new keys of the first of the {@code subjects}. */
  public Suppression(
      List<ErasedSubjects> subjects,
      List<Identifier> identifiers,
      List<KeyedTable> tables,
      List<SourceSpec> sources,
      KeyStore keyStore) {
    this.subjects = subjects;
    this.keyStore = keyStore;
    scrubber =
        new Scrubber(new SubjectSearch(subjects), identifiers, new KeySearch(subjects, tables));
    identifying =
        sources.stream()
            .filter(
                source ->
                    identifiers.stream()
                        .anyMatch(
                            identifier ->
                                identifier.source().equals(source.name())
                                    && subjects.stream()
                                        .anyMatch(
                                            list -> list.hashes().containsKey(identifier.kind()))))
            .toList();
  }

  /** Call it before a ledger is saved, whose copies no longer show the keys that were found. */
  public void commit() throws IOException {
    if (!subjects.isEmpty() && !scrubber.keys().foundFor(0).isEmpty()) {
      keyStore.add(scrubber.keys().foundFor(0));
    }
  }

  void noteKeys(String source, ReadOptions options, LedgerEntry entry, Path place)
      throws IOException {
    try {
      scrubber.noteKeys(
          entry.name(), place, new Scrubber.Reading(source, options, entry.schemas()));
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
   * Empty if the file at {@code place} has nothing to take out.
   *
   * @param alsoHas which other sources have the same file
   * @param mayRename true in an erasure: a file that has no record left may then lose a name that
   *     holds a subject
   */
  Optional<Cleaned> clean(
      String source,
      ReadOptions options,
      LedgerEntry entry,
      Path place,
      Predicate<SourceSpec> alsoHas,
      boolean mayRename,
      Path folder)
      throws IOException {
    if (identifying.isEmpty()) {
      return Optional.empty();
    }
    if (mayRename && identifying.stream().anyMatch(one -> one.name().equals(source))) {
      refuseOpaqueRecords(source, entry, place);
    }
    List<Scrubber.Reading> others = new ArrayList<>();
    for (SourceSpec other : identifying) {
      if (!other.name().equals(source) && alsoHas.test(other)) {
        try {
          others.add(
              new Scrubber.Reading(
                  other.name(),
                  other.options(),
                  new FormatDetector(other.options()).detect(entry.name(), place)));
        } catch (UnreadableFile ofNoUseToIt) {
          // That source's own landing says so.
        }
      }
    }
    Path target = folder.resolve(UUID.randomUUID().toString());
    Optional<Scrubber.Scrubbed> copy;
    try {
      copy =
          scrubber.scrub(
              entry.name(),
              place,
              new Scrubber.Reading(source, options, entry.schemas()),
              others,
              target);
    } catch (UnreadableFile e) {
      throw cannotErase(source, entry, e);
    }
    if (copy.isEmpty()) {
      return Optional.empty();
    }
    List<FileSchema> schemas = copy.get().schemas();
    Optional<String> alias =
        aliasOf(entry.name())
            .filter(any -> mayRename && schemas.stream().allMatch(schema -> schema.records() == 0));
    return Optional.of(
        new Cleaned(
            entry.copiedAs(
                alias.orElse(entry.name()),
                Files.size(target),
                // Without its folders' values, it would seem to lack columns.
                alias.isEmpty()
                    ? schemas
                    : schemas.stream().map(schema -> schema.withNames(List.of(), null)).toList(),
                new LedgerEntry.Erased(
                    Integrity.sha256(target), entry.erasedRecords() + copy.get().records())),
            target,
            copy.get()));
  }

  /** A landing lets them pass, since only --adopt brings them and nothing else would get past. */
  private void refuseOpaqueRecords(String source, LedgerEntry entry, Path place)
      throws IOException {
    for (FileSchema schema : entry.schemas()) {
      if (schema.dialect().format() == Dialect.Format.MESSAGES) {
        try (Messages rows = Messages.in(place, schema)) {
          while (rows.next()) {
            if (rows.isOpaque()) {
              throw cannotErase(
                  source,
                  entry,
                  new UnreadableFile(
                      "the record at offset "
                          + rows.line()
                          + " is Avro or Protobuf that has landed without its schema, so nothing shows whom it names. Remove the extract with retract --purge, and read the topic again with --reread."));
            }
          }
        }
      }
    }
  }

  private LakehouseException cannotErase(String source, LedgerEntry entry, UnreadableFile cause) {
    return LakehouseException.failed(
        "Cannot erase from "
            + quote(aliasOf(entry.name()).orElse(entry.name()))
            + " of source "
            + quote(source)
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
        .flatMap(
            hash ->
                subjects.stream()
                    .filter(
                        list ->
                            list.hashes().values().stream()
                                .anyMatch(ofKind -> ofKind.contains(hash))))
        .findFirst()
        .filter(any -> !name.matches("erased-[a-z]{" + ALIAS_LETTERS + "}.*"))
        .map(list -> alias(list, name));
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
