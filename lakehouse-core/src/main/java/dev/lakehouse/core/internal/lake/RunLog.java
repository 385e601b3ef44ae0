package dev.lakehouse.core.internal.lake;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.base.Suppliers;
import com.google.common.collect.ContiguousSet;
import com.google.common.collect.Sets;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One file for each run. Writing a published run's file is what makes its tables the current ones:
 * readers go through the versions that it names.
 *
 * <p>Once there are many, a checkpoint among the backups says up to which run both copies were
 * written. Only the runs after it are looked for, so no folder need be listed.
 */
public final class RunLog {
  private static final Pattern NAME = Pattern.compile("([0-9]{6,18})\\.json");

  /** Listing fewer is as quick as reading a checkpoint. */
  private static final int FIRST_CHECKPOINT = 100;

  record Checkpoint(long run) {}

  private final Path folder;
  private final Path backups;

  private final Supplier<Long> first;

  /** {@code first} gives the number at which the log starts. */
  RunLog(Path folder, Path backups, Supplier<Long> first) {
    this.first = Suppliers.memoize(first::get);
    this.folder = folder;
    this.backups = backups;
  }

  public long nextNumber() {
    OptionalLong checkpoint = checkpoint();
    if (checkpoint.isEmpty()) {
      return numbersNewestFirst().stream().findFirst().map(last -> last + 1).orElseGet(first);
    }
    long next = checkpoint.getAsLong() + 1;
    while (document(next).exists()) {
      next++;
    }
    return next;
  }

  public Optional<RunRecord> find(long run) {
    return document(run).find();
  }

  public Optional<RunRecord> last(RunRecord.Status status) {
    return newestFirst().filter(record -> record.status() == status).findFirst();
  }

  /** The last published run, for a command that can do nothing without one. */
  public RunRecord requirePublished() {
    Optional<RunRecord> published = last(RunRecord.Status.PUBLISHED);
    if (published.isEmpty()) {
      throw LakehouseException.failed(
          "No run has published tables in " + folder.getParent() + ". Run the pipeline first.");
    }
    return published.get();
  }

  /** Each record is read only when the stream comes to it. */
  public Stream<RunRecord> newestFirst() {
    return Stream.iterate(nextNumber() - 1, run -> run > 0, run -> run - 1)
        .map(run -> Map.entry(run, find(run)))
        .takeWhile(run -> run.getValue().isPresent() || run.getKey() >= first.get())
        .flatMap(run -> run.getValue().stream());
  }

  /** For a lake that may be damaged: returns the records of which either copy is left. */
  public Stream<RunRecord> survivors() {
    return numbersNewestFirst().stream().flatMap(run -> document(run).surviving().stream());
  }

  /** The run that a user has named. */
  public RunRecord require(long run) {
    Optional<RunRecord> record = find(run);
    if (record.isEmpty()) {
      long last = nextNumber() - 1;
      String hint = last == 0 ? "Run the pipeline first." : "Its last run is " + last + ".";
      throw LakehouseException.invalid(
          "The lake at " + folder.getParent() + " has no run " + run + ". " + hint);
    }
    return record.get();
  }

  public Optional<RunRecord> last() {
    return find(nextNumber() - 1);
  }

  /** The last run that was to change rows, however it ended. */
  public Optional<RunRecord> lastAttempt() {
    return newestFirst().filter(record -> !record.operation().isMaintenance()).findFirst();
  }

  public void add(RunRecord record) throws IOException {
    Documents.create(file(record.run()), record);
    document(record.run()).keepBackup();
    if (record.run() >= FIRST_CHECKPOINT) {
      keepBackups();
      Documents.write(checkpointFile(), new Checkpoint(record.run()));
    }
  }

  /**
   * Edits both copies of every record. Only an erasure does that, and doing it twice must change
   * nothing.
   */
  public void edit(UnaryOperator<RunRecord> edit) throws IOException {
    for (long run : numbersNewestFirst()) {
      BackedUpDocument<RunRecord> document = document(run);
      RunRecord edited = edit.apply(document.read());
      if (!document.holdsOnly(edited)) {
        document.write(edited);
      }
    }
  }

  /** Makes up for the second copies that are missing, as after a crash. */
  public void keepBackups() throws IOException {
    OptionalLong checkpoint = checkpoint();
    for (long run :
        checkpoint.isPresent()
            ? ContiguousSet.closedOpen(checkpoint.getAsLong() + 1, nextNumber())
            : Sets.difference(numbersIn(folder), numbersIn(backups))) {
      if (document(run).surviving().isPresent()) {
        document(run).keepBackup();
      }
    }
  }

  /**
   * Checks every record.
   *
   * @param leastRuns how many runs the rest of the lake shows to have ended
   * @param pipeline the name for a record that takes the place of a lost one
   */
  public List<Finding> inspect(long leastRuns, String pipeline) {
    List<Finding> findings = new ArrayList<>();
    long last = Math.max(leastRuns, numbersNewestFirst().stream().findFirst().orElse(0L));
    for (long run = first.get(); run <= last; run++) {
      BackedUpDocument<RunRecord> document = document(run);
      RunRecord stub = RunRecord.lost(run, pipeline);
      if (document.surviving().isPresent()) {
        document.inspect().ifPresent(findings::add);
      } else {
        // Files rank by the run that landed them, so a number must not be used again.
        findings.add(
            new Finding(
                document.damage(),
                "enters the run as failed, since no copy of its record is left. If it was the last one, the next run does its work again",
                salvage -> {
                  document.setAside(salvage);
                  add(stub);
                }));
      }
    }
    return findings;
  }

  public Path file(long run) {
    return folder.resolve(String.format(Locale.ROOT, "%06d.json", run));
  }

  /** A checkpoint that is damaged, or whose run is gone, counts as none. */
  private OptionalLong checkpoint() {
    return Documents.ifSound(checkpointFile(), Checkpoint.class).stream()
        .mapToLong(Checkpoint::run)
        .filter(run -> Files.exists(document(run).backup()))
        .findFirst();
  }

  private Path checkpointFile() {
    return backups.resolve("checkpoint.json");
  }

  private BackedUpDocument<RunRecord> document(long run) {
    return new BackedUpDocument<>(
        file(run), backups.resolve(file(run).getFileName().toString()), RunRecord.class);
  }

  /** A run that has only a backup left is among them, so that its loss is not taken for a crash. */
  private List<Long> numbersNewestFirst() {
    return Sets.union(numbersIn(folder), numbersIn(backups)).stream()
        .sorted(Comparator.reverseOrder())
        .toList();
  }

  private static Set<Long> numbersIn(Path folder) {
    try {
      return Folders.names(folder).stream()
          .map(NAME::matcher)
          .filter(Matcher::matches)
          .map(name -> Long.parseLong(name.group(1)))
          .collect(toImmutableSet());
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot list the run log: " + Words.cause(e) + ". Check the lake's permissions.", e);
    }
  }
}
