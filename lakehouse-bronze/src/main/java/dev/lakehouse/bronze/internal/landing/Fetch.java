package dev.lakehouse.bronze.internal.landing;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.input.Copier;
import dev.lakehouse.bronze.internal.input.InputFile;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.PortablePath;
import dev.lakehouse.core.text.Words;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.LongConsumer;
import org.apache.spark.TaskContext;
import org.jspecify.annotations.Nullable;

/**
 * The part of landing that reads a file: it copies and hashes it, and detects its schema, in one
 * pass. On a cluster it runs on executors.
 *
 * @param staging the folder for the copies; null to examine files where they lie
 */
record Fetch(String source, ReadOptions options, @Nullable PortablePath staging)
    implements Workers.Work<InputFile, Fetch.Result> {
  /**
   * What a file holds.
   *
   * @param copy the name of its copy in the staging folder
   * @param schemas none if the file is still being written, or is gone
   */
  record Result(String copy, String sha256, List<FileSchema> schemas) implements Serializable {
    boolean isGone() {
      return sha256.isEmpty();
    }

    /** False if the file was still being written. */
    boolean isWhole() {
      return !schemas.isEmpty();
    }
  }

  /** A bronze copy, and the containers whose {@code recorded} encodings are to stay. */
  record Landed(String name, PortablePath place, long size, List<Container> recorded)
      implements Serializable {}

  /** Detects the schemas of a bronze copy, as after a change of the source's read options. */
  List<FileSchema> detectAgain(Landed file) throws IOException {
    Path copy = file.place().path();
    // A damaged copy could well be read, and its schema would then vouch for it.
    Optional<Damage> damage = Damage.ofSize(copy, file.size());
    if (damage.isPresent()) {
      String cause = damage.get().isMissing() ? "it is missing" : "its size has changed";
      throw LakehouseException.failed(BronzeFile.damaged(file.name(), copy.toString(), cause));
    }
    try {
      return new FormatDetector(options)
          .keepingEncodings(file.recorded())
          .detect(file.name(), copy);
    } catch (UnreadableFile e) {
      throw cannotRead(file.name(), e.getMessage(), e);
    }
  }

  /** Where the bytes of a file are once it has been read. */
  Path placeOf(InputFile file, String copy) {
    return staging == null ? file.path() : staging.path().resolve(copy);
  }

  @Override
  public Result apply(InputFile file, LongConsumer progress) throws IOException {
    if (staging != null) {
      FileIO.of(staging.path()).requireShared(staging.path());
    }
    // No two attempts at a task share a name.
    String copy = UUID.randomUUID().toString();
    try {
      return read(file, copy, progress);
    } catch (NoSuchFileException | FileNotFoundException e) {
      if (Files.exists(file.path())) {
        throw e;
      }
      if (TaskContext.get() != null) {
        // An executor that lacks the whole folder may never have seen the file.
        FileIO.of(file.path()).requireShared(requireNonNull(file.path().getParent()));
      }
      return new Result(copy, "", List.of());
    }
  }

  private Result read(InputFile file, String copy, LongConsumer progress) throws IOException {
    Path place = placeOf(file, copy);
    try (InputStream in = open(file);
        OutputStream out =
            staging == null ? OutputStream.nullOutputStream() : Files.newOutputStream(place)) {
      Copier copier = new Copier(in, out, progress);
      List<FileSchema> schemas = List.of();
      try (InputStream bytes = copier.ahead(file.size())) {
        schemas = new FormatDetector(options).detect(file.name(), bytes, place);
      } catch (UnreadableFile e) {
        // Half of an archive or a workbook looks damaged.
        if (file.isUntouched()) {
          throw cannotRead(file.name(), e.getMessage(), e);
        }
      }
      boolean isWhole = copier.size() == file.size() && file.isUntouched();
      return new Result(copy, copier.sha256(), isWhole ? schemas : List.of());
    }
  }

  private InputStream open(InputFile file) throws IOException {
    try {
      return Files.newInputStream(file.path());
    } catch (NoSuchFileException | FileNotFoundException gone) {
      throw gone;
    } catch (IOException e) {
      throw cannotRead(file.name(), Words.cause(e) + ". Check the file, then run again.", e);
    }
  }

  private LakehouseException cannotRead(String name, @Nullable String why, IOException cause) {
    return LakehouseException.failed(
        "Cannot read " + Words.quote(name) + " of source " + Words.quote(source) + ": " + why,
        cause);
  }
}
