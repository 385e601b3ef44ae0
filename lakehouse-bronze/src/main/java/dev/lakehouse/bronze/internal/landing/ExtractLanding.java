package dev.lakehouse.bronze.internal.landing;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.connect.Extractor;
import dev.lakehouse.bronze.internal.connect.Position;
import dev.lakehouse.bronze.internal.connect.PurgedExtract;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry.State;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.database.Unreachable;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Upstream;
import dev.lakehouse.core.text.Secrets;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A source that reads a database, a topic or a Delta table. The stamp of its last ledger entry says
 * how far it has come.
 */
final class ExtractLanding extends Landing {
  private final Upstream upstream;
  private boolean reads = true;

  ExtractLanding(
      SourceSpec source, long run, Ledger ledger, Intent intent, Suppression suppression) {
    super(source, run, ledger, intent, suppression);
    upstream = source.upstream().orElseThrow();
  }

  @Override
  public List<Arrival> arrivals() {
    return reads ? List.of(Arrival.poll(source.name())) : List.of();
  }

  @Override
  public void takeOnly(Predicate<Arrival> taken) {
    reads = arrivals().stream().anyMatch(taken);
  }

  @Override
  public long bytesToStage() {
    return 0;
  }

  @Override
  public boolean bringsNewContent() {
    return reads && (ledger.isEmpty() || intent.rereads());
  }

  @Override
  void takeIn(Path folder, Workers workers, LongConsumer progress) throws IOException {
    try {
      if (reads) {
        enter(Extractor.of(source, upstream).read(earlier(), folder), folder);
      }
    } catch (Unreachable down) {
      if (!intent.rebuilds() || intent.rereads() || ledger.isEmpty()) {
        throw failure(down.getMessage());
      }
      notes.warn(
          "Source "
              + quote(source.name())
              + " brings nothing new, and the tables are built from what bronze has: "
              + Secrets.hide(String.valueOf(down.getMessage())));
    } catch (Extractor.Failure | UnreadableFile e) {
      throw failure(e.getMessage());
    }
    ledger
        .last()
        .filter(entry -> upstream.isWhole() && entry.state() == State.RETRACTED)
        .ifPresent(entry -> skipped.put(entry.name(), "it was retracted"));
  }

  private Extractor.Earlier earlier() throws IOException {
    if (ledger.isEmpty() || intent.rereads()) {
      return new Extractor.Earlier(Optional.empty(), intent.adopts());
    }
    LedgerEntry last = ledger.last().orElseThrow();
    Optional<Position> position = positionOf(last);
    if (upstream.isWhole() && position.map(Position::content).isPresent()) {
      // A lost copy is made again.
      return new Extractor.Earlier(
          position.filter(any -> ledger.hasCopy(last) || last.state() != State.CURRENT),
          intent.adopts());
    }
    position =
        position.filter(this::isOwn).map(own -> own.orReadAt(Instant.parse(last.landedAt())));
    if (position.isEmpty() && !intent.adopts()) {
      throw failure(
          "it reads something else than when its last segment landed, so its position does not hold. To read it from the start, in place of the rows that have landed, run once with --reread "
              + source.name()
              + "."
              + (upstream.isWhole()
                  ? ""
                  : ledger.current().stream()
                          .flatMap(this::filesOf)
                          .allMatch(file -> file.format() == Dialect.Format.ROWS)
                      ? " To keep those rows and add the others, run once with --adopt."
                      : " To keep those rows beside what it reads now, run once with --adopt."));
    }
    return new Extractor.Earlier(
        position.isPresent() ? position : offsetsReachedBefore(),
        ledger.all().stream()
            .filter(entry -> entry.state() != State.REPLACED)
            .flatMap(this::filesOf)
            .filter(file -> file.format() == Dialect.Format.ROWS)
            .toList(),
        position.map(this::purged).orElse(List.of()),
        intent.adopts());
  }

  private List<PurgedExtract> purged(Position latest) {
    return ledger.inState(State.RETRACTED).stream()
        .filter(Ledger::isPurged)
        .map(
            entry ->
                new PurgedExtract(
                    entry.name(), entry.sequence(), Position.parse(entry.stamp()).orElse(latest)))
        .toList();
  }

  /**
   * Records are not compared as rows are, so a topic goes on where it stopped, whatever has landed
   * since.
   */
  private Optional<Position> offsetsReachedBefore() throws IOException {
    for (LedgerEntry entry : Lists.reverse(List.copyOf(ledger.all()))) {
      Optional<BronzeFile> extract =
          filesOf(entry).filter(file -> file.format() == Dialect.Format.MESSAGES).findFirst();
      if (extract.isPresent() && entry.state() != State.REPLACED) {
        Optional<Position> found = Position.parse(entry.stamp()).filter(this::isOwn);
        found =
            found.isPresent() ? found : Optional.of(Position.in(extract.get())).filter(this::isOwn);
        if (found.isPresent()) {
          return found;
        }
      }
    }
    return Optional.empty();
  }

  private boolean isOwn(Position position) {
    return position.subject().equals(Position.subjectOf(upstream));
  }

  /**
   * Whether a read takes the place of an entry. What was retracted from a cursor or a topic could
   * otherwise come back beside its second copy.
   */
  private boolean replaces(LedgerEntry entry) {
    boolean isEarlierContent = upstream.isWhole() && entry.name().equals(source.name());
    if (isEarlierContent) {
      return entry.state() == State.CURRENT && !source.appendsOnChange();
    }
    return entry.state() != State.REPLACED
        && (upstream.isWhole() || (intent.rereads() && !source.appendsOnChange()));
  }

  /** A repaired ledger has no stamps, but an extract ends with its position. */
  private Optional<Position> positionOf(LedgerEntry entry) throws IOException {
    Optional<BronzeFile> extract = filesOf(entry).filter(file -> !file.isFile()).findFirst();
    return entry.stamp().isEmpty() && extract.isPresent() && ledger.hasCopy(entry)
        ? Optional.of(Position.in(extract.get()))
        : Position.parse(entry.stamp());
  }

  private void enter(Extractor.Extraction read, Path folder) throws IOException {
    read.warnings().forEach(notes::warn);
    if (!read.parts().isEmpty() && (upstream.isWhole() || intent.rereads())) {
      ledger.all().stream()
          .filter(this::replaces)
          .toList()
          .forEach(entry -> ledger.put(entry.withState(State.REPLACED)));
    }
    for (BronzeFile extract : read.replaced()) {
      ledger.put(ledger.entry(extract.origin().sequence()).withState(State.REPLACED));
    }
    for (Extractor.Part part : read.parts()) {
      // The contents of a whole read follow each other under one name, as those of a file do.
      String name =
          upstream.isWhole()
              ? source.name()
              : (part.label().isEmpty() ? source.name() : part.label())
                  + "#"
                  + ledger.nextSequence();
      List<FileSchema> schemas = new FormatDetector(source.options()).detectExtract(part.file());
      LedgerEntry whole = entryFor(name, part.sha256(), Files.size(part.file()), schemas);
      Suppression.Cleaned cleaned =
          suppression.clean(
              source, whole, part.file(), other -> false, /* mayRename= */ false, folder);
      LedgerEntry entry = cleaned.entry();
      staged.keep(cleaned.place(), ledger.copyOf(entry), ledger.hasCopy(entry));
      ledger.put(entry);
      announce(entry);
    }
    String stamp = read.position().stamp();
    ledger
        .last()
        .filter(entry -> !entry.stamp().equals(stamp))
        .ifPresent(entry -> ledger.put(entry.withStamp(stamp)));
  }

  private LakehouseException failure(@Nullable String why) {
    return LakehouseException.failed("Cannot read source " + quote(source.name()) + ": " + why);
  }
}
