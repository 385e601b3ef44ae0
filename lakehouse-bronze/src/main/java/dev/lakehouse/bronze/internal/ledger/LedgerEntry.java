package dev.lakehouse.bronze.internal.ledger;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonValue;
import com.google.common.collect.Comparators;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.FileSchemas;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.Documents.Required;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One landing of one file. This is the stored form: renaming a component changes the lake's format.
 *
 * @param sequence higher for a later landing
 * @param run the run that landed it
 * @param sha256 of the file as it came
 * @param size of the copy
 * @param erased null while the copy has the bytes that came
 * @param copy the copy's path below the source's bronze folder
 * @param stamp the input file's size and times when it was last seen
 * @param options the signature of the read options that {@code schemas} were made with
 * @param schemas one, or one for each member of an archive
 */
@RecordBuilder
public record LedgerEntry(
    long sequence,
    long run,
    @Required String name,
    @Required String sha256,
    long size,
    @Required String copy,
    String landedAt,
    @Required State state,
    @Required String stamp,
    @Required String options,
    @JsonProperty("surveys") @Required List<FileSchema> schemas,
    @Nullable Erased erased)
    implements LedgerEntryBuilder.With {
  private static final Pattern EXTENSION = Pattern.compile("\\.[A-Za-z0-9]{1,8}$");

  private static final int MICROS_IN_A_MILLI = 1000;

  /** A copy that lacks some {@code records}, and its hash. */
  public record Erased(String sha256, long records) {}

  /** A current landing whose file has not been looked at yet. */
  public static LedgerEntry of(
      long sequence, long run, String name, String sha256, String landedAt) {
    String copy = copyFor(name, sha256, null);
    return new LedgerEntry(
        sequence, run, name, sha256, 0, copy, landedAt, State.CURRENT, "", "", List.of(), null);
  }

  /** Where the copy of a file with this name and hash belongs. */
  public static String copyFor(String name, String sha256, @Nullable Erased erased) {
    return "files/" + sha256 + (erased == null ? "" : "-" + erased.sha256()) + extensionOf(name);
  }

  public static String extensionOf(String name) {
    Matcher extension = EXTENSION.matcher(name);
    return extension.find() ? extension.group() : "";
  }

  /** Whether the entry's rows are in the tables, and if not, why. */
  public enum State {
    CURRENT,
    REPLACED,
    RETRACTED;

    @JsonValue
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** The file or its members, whose bytes are at {@code place} right now. */
  public Stream<BronzeFile> files(String source, Path place) {
    return BronzeFile.of(
        name,
        place,
        size,
        new BronzeFile.Origin(source, sequence, run, landed(), sha256OfCopy()),
        schemas)
        .stream();
  }

  /** Files land faster than the milliseconds of {@code landedAt} tell apart. */
  private Instant landed() {
    return Instant.parse(landedAt).plus(sequence % MICROS_IN_A_MILLI, ChronoUnit.MICROS);
  }

  /**
   * The {@code landedAt} of the next entry, which is later than this one whatever the clock says.
   */
  Instant nextLanding(Instant now) {
    Instant earliest =
        Instant.parse(landedAt).plusMillis((sequence + 1) % MICROS_IN_A_MILLI == 0 ? 1 : 0);
    return Comparators.max(now, earliest);
  }

  public LedgerEntry detected(String otherOptions, List<FileSchema> other) {
    return with().options(otherOptions).schemas(other).build();
  }

  /** Returns this landing with another copy. */
  public LedgerEntry copiedAs(
      String itsName, long itsSize, List<FileSchema> itsSchemas, @Nullable Erased itsErased) {
    String place = copyFor(itsName, sha256, itsErased);
    return with()
        .name(itsName)
        .size(itsSize)
        .copy(place)
        .schemas(itsSchemas)
        .erased(itsErased)
        .build();
  }

  /** Counts the records of its copy, without reading its schemas. */
  public long records() {
    return FileSchemas.of(schemas).members().stream().mapToLong(FileSchemas.Member::records).sum();
  }

  /**
   * Whether the copy is production's, and this is the ledger of an environment that points to it.
   */
  public boolean borrowsItsCopy() {
    return copy.startsWith(Damage.BORROWED);
  }

  public String sha256OfCopy() {
    return erased == null ? sha256 : erased.sha256();
  }

  public long erasedRecords() {
    return erased == null ? 0 : erased.records();
  }
}
