package dev.lakehouse.bronze.internal.read;

import static com.google.common.collect.ImmutableList.toImmutableList;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.FileSchemas;
import dev.lakehouse.bronze.internal.format.Outline;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.text.FolderValues;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.PathDates;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A file, or a member of an archive, and where its bytes can be read right now.
 *
 * @param name for one of several members, the archive's name and then the member's
 * @param size of the whole copy
 * @param bytes its share of that
 * @param member its place in its archive or workbook
 * @param schemas those of all members
 */
public record BronzeFile(
    String name, Path copy, long size, long bytes, Origin origin, int member, FileSchemas schemas)
    implements Segment {
  private static final int MEMBER_BITS = 20;

  /** A file's entry in the ledger of its source. */
  public record Origin(String source, long sequence, long run, Instant landed, String sha256) {
    public static final Origin NOT_LANDED = new Origin("", 0, 0, Instant.EPOCH, "");
  }

  public static ImmutableList<BronzeFile> of(
      String name, Path copy, long size, Origin origin, List<FileSchema> found) {
    FileSchemas schemas = FileSchemas.of(found);
    return IntStream.range(0, schemas.size())
        .mapToObj(
            member ->
                new BronzeFile(
                    schemas.size() > 1
                        ? name + "/" + schemas.members().get(member).outline().container().part()
                        : name,
                    copy,
                    size,
                    size / schemas.size(),
                    origin,
                    member,
                    schemas))
        .collect(toImmutableList());
  }

  /** Detects the schema of a file where it lies, without landing it. */
  public static ImmutableList<BronzeFile> inPlace(String name, Path file, ReadOptions options)
      throws IOException {
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new UnreadableFile(
          Files.isDirectory(file)
              ? "it is a folder without files to read. Check the path."
              : "it is not a regular file. Save it as one first.");
    }
    return of(
        name,
        file,
        Files.size(file),
        Origin.NOT_LANDED,
        new FormatDetector(options).detect(name, file));
  }

  /** Returns no schemas for a file that cannot be read with the detector's options. */
  public static List<FileSchema> schemasIfReadable(String name, Path file, FormatDetector detector)
      throws IOException {
    try {
      return detector.detect(name, file);
    } catch (UnreadableFile e) {
      return List.of();
    }
  }

  @Override
  public long run() {
    return origin.run();
  }

  @Override
  public String sha256() {
    return origin.sha256();
  }

  @Override
  public String source() {
    return origin.source();
  }

  @Override
  public long number() {
    return (origin.sequence() << MEMBER_BITS) + member;
  }

  @Override
  public Instant landed() {
    return origin.landed();
  }

  @Override
  public long records() {
    return schemas.members().get(member).records();
  }

  @Override
  public boolean isFile() {
    return format() != Dialect.Format.ROWS && format() != Dialect.Format.MESSAGES;
  }

  /** For a file that landed long ago, this reads a part of the ledger. */
  public FileSchema schema() {
    return schemas.get(member);
  }

  public Outline outline() {
    return schemas.members().get(member).outline();
  }

  public List<String> header() {
    return outline().header();
  }

  /** Leaves out the schemas, which follow from the rest and may not have been read. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof BronzeFile file
        && name.equals(file.name)
        && copy.equals(file.copy)
        && origin.equals(file.origin)
        && member == file.member;
  }

  @Override
  public int hashCode() {
    return Objects.hash(name, origin, member);
  }

  /** The values of its folders, its sheet, and the date in its path. Null is the empty text. */
  @Override
  public Map<String, String> constants() {
    return ImmutableMap.<String, String>builder()
        .put(RecordColumns.FILE_DATE, PathDates.in(name).map(LocalDate::toString).orElse(""))
        .putAll(shownConstants())
        .buildKeepingLast();
  }

  /** A reader that does not ask for the date does not get it. */
  Map<String, String> shownConstants() {
    Map<String, String> constants = FolderValues.of(name);
    return outline().container().packing() == Container.Packing.WORKBOOK
        ? ImmutableMap.<String, String>builder()
            .putAll(constants)
            .put(RecordColumns.SHEET, outline().container().part())
            .buildKeepingLast()
        : constants;
  }

  /** The names that a reader sees unasked: its header, and then its constants. */
  public List<String> columns() {
    List<String> added =
        shownConstants().keySet().stream()
            .filter(
                key ->
                    Names.matching(key, header()).isEmpty()
                        && (!key.equals(RecordColumns.SHEET)
                            || outline().container().isAmongOthers()))
            .toList();
    return added.isEmpty() || header().isEmpty()
        ? header()
        : ImmutableList.copyOf(Iterables.concat(header(), added));
  }

  List<String> aliases() {
    return outline().aliases();
  }

  public BronzeFile named(String other) {
    return new BronzeFile(other, copy, size, bytes, origin, member, schemas);
  }

  public Dialect.Format format() {
    return outline().format();
  }

  public boolean isJson() {
    return format() == Dialect.Format.JSON
        || format() == Dialect.Format.JSON_LINES
        || format() == Dialect.Format.MESSAGES;
  }

  /** Whether its values come from columns with types, so that none was written by hand. */
  public boolean declaresTypes() {
    return format().isColumnar()
        || format() == Dialect.Format.ROWS
        || schema().dialect().debezium();
  }

  public boolean isXml() {
    return format() == Dialect.Format.XML;
  }

  /** Whether its records can nest, so that a column's name may be a path. */
  public boolean hasPaths() {
    return !outline().isTable();
  }

  /** What to say of a copy that is not as it landed. */
  public static String damaged(String name, String copy, String cause) {
    return "The bronze copy of "
        + Words.quote(name)
        + " is damaged: "
        + cause
        + ". It is "
        + copy
        + ". Put the file back in the input, or retract it. "
        + Damage.REMEDY;
  }
}
