package dev.lakehouse.core.internal.lake;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One file for each run. Writing a published run's file is what makes its tables the current ones:
 * readers go through the versions that it names.
 */
public final class RunLog {
  private static final Pattern NAME = Pattern.compile("([0-9]{6,18})\\.json");

  private final Path folder;

  RunLog(Path folder) {
    this.folder = folder;
  }

  public long nextNumber() {
    return numbersNewestFirst().stream().findFirst().orElse(0L) + 1;
  }

  public Optional<RunRecord> find(long run) {
    return Files.exists(file(run))
        ? Optional.of(Documents.read(file(run), RunRecord.class))
        : Optional.empty();
  }

  public Optional<RunRecord> last(RunRecord.Status status) {
    return newestFirst().filter(record -> record.status() == status).findFirst();
  }

  /** Each record is read only when the stream comes to it. */
  public Stream<RunRecord> newestFirst() {
    return numbersNewestFirst().stream().map(run -> Documents.read(file(run), RunRecord.class));
  }

  /** The run that a user has named. */
  public RunRecord require(long run) {
    long last = nextNumber() - 1;
    return find(run)
        .orElseThrow(
            () ->
                LakehouseException.invalid(
                    "The lake at "
                        + folder.getParent()
                        + " has no run "
                        + run
                        + ". "
                        + (last == 0
                            ? "Run the pipeline first."
                            : "Its last run is " + last + ".")));
  }

  public Optional<RunRecord> last() {
    return find(nextNumber() - 1);
  }

  /** The last run that was to change rows, however it ended. */
  public Optional<RunRecord> lastAttempt() {
    return newestFirst().filter(record -> !record.onlyOptimized()).findFirst();
  }

  public void add(RunRecord record) throws IOException {
    Documents.create(file(record.run()), record);
  }

  private Path file(long run) {
    return folder.resolve(String.format(Locale.ROOT, "%06d.json", run));
  }

  private List<Long> numbersNewestFirst() {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .map(file -> NAME.matcher(file.getFileName().toString()))
          .filter(Matcher::matches)
          .map(name -> Long.parseLong(name.group(1)))
          .sorted(Comparator.reverseOrder())
          .toList();
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot list the run log: " + Words.cause(e) + ". Check the lake's permissions.", e);
    }
  }
}
