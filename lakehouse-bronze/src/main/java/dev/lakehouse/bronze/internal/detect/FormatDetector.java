package dev.lakehouse.bronze.internal.detect;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Container.Packing;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.columnar.ColumnarRows;
import dev.lakehouse.bronze.internal.unpack.Archive;
import dev.lakehouse.bronze.internal.unpack.EncodingSample;
import dev.lakehouse.bronze.internal.unpack.Encodings;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.text.Words;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Reads a file through to find how it is written, count its records and mark where tasks can start.
 *
 * @param encodings those that need no guess, by the name of a member
 */
public record FormatDetector(ReadOptions options, long markSpacing, Map<String, String> encodings) {
  private static final long MARK_SPACING = 8L << 20;
  static final int HEAD = 64 << 10;
  private static final List<String> TEXT_FORMATS = List.of("csv", "tsv", "json", "jsonl", "xml");

  public FormatDetector(ReadOptions options) {
    this(options, MARK_SPACING);
  }

  /** A detector that marks a record every {@code markSpacing} bytes. */
  public FormatDetector(ReadOptions options, long markSpacing) {
    this(options, markSpacing, Map.of());
  }

  /** Returns a detector for a file that has landed, which keeps the encodings that it had then. */
  public FormatDetector keepingEncodings(List<Container> recorded) {
    return new FormatDetector(
        options,
        markSpacing,
        recorded.stream()
            .collect(toMap(Container::part, Container::encoding, (one, other) -> one)));
  }

  /** One schema, or one for each member of an archive. */
  public List<FileSchema> detect(String name, Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return detect(name, in, file);
    }
  }

  /**
   * Reads {@code in} to its end and leaves it open. Plain text is examined on the way. Anything
   * else, and text that proves to be other than it began, is read from {@code copy}, which must by
   * then hold the same bytes.
   */
  public List<FileSchema> detect(String name, InputStream in, Path copy) throws IOException {
    byte[] head = in.readNBytes(HEAD);
    Signature signature = Signature.of(head);
    if (signature != Signature.TEXT) {
      // The copy is whole only once the stream has ended.
      in.transferTo(OutputStream.nullOutputStream());
    }
    List<String> notes = new ArrayList<>();
    List<FileSchema> schemas = new ArrayList<>();
    for (Container part : partsToRead(copy, signature, notes)) {
      Pass pass = new Pass(copy, part, options, markSpacing);
      FileSchema schema =
          switch (signature) {
            case TEXT -> detectText(name, pass, head, in);
            case PARQUET, ORC, AVRO ->
                detectColumnar(pass, Dialect.Format.valueOf(signature.name()));
            case EXTRACT -> ExtractDetector.run(pass);
            case GZIP, ZSTD, BZIP2, ZIP, XLS -> detectPacked(name, pass, notes);
          };
      schemas.add(schema.withDecimal(options.decimal()));
    }
    // Notes about the file as a whole go with its first member.
    schemas.set(0, schemas.get(0).noting(notes));
    return List.copyOf(schemas);
  }

  /** Detects the schema of a file that is known to be an extract. */
  public List<FileSchema> detectExtract(Path file) throws IOException {
    Pass pass = new Pass(file, Container.PLAIN, options, markSpacing);
    return List.of(ExtractDetector.run(pass).withDecimal(options.decimal()));
  }

  /**
   * The values of {@code records} that suit a file, or its first member. None if it is not JSON or
   * XML that wraps its records.
   */
  public List<String> recordPaths(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      return List.of();
    }
    List<Container> texts;
    try (InputStream in = Files.newInputStream(file)) {
      texts = textsIn(file, Signature.of(in.readNBytes(HEAD)), new ArrayList<>());
    }
    if (texts.isEmpty()) {
      return List.of();
    }
    Container packed = texts.get(0);
    try (InputStream in =
        new BufferedInputStream(packed.unpack(file, options.limits(), note -> {}))) {
      in.mark(HEAD);
      byte[] head = in.readNBytes(HEAD);
      in.reset();
      Optional<Charset> xml =
          XmlDetector.encodingIfXml(nameOf(packed, file.toString()), head, options);
      if (xml.isPresent()) {
        return XmlOutline.recordPaths(new Pass(file, packed.in(xml.get()), options, markSpacing));
      }
      Optional<Charset> known = Encodings.known(head, options.encoding());
      Charset charset =
          known.isPresent()
              ? known.get()
              : Encodings.guess(EncodingSample.of(head, head.length < HEAD));
      return RecordPaths.in(
          Encodings.pastByteOrderMark(new InputStreamReader(in, charset)), options.limits());
    }
  }

  private List<Container> partsToRead(Path file, Signature signature, List<String> notes)
      throws IOException {
    List<Container> texts = textsIn(file, signature, notes);
    if (!texts.isEmpty()) {
      requireFormat(signature, TEXT_FORMATS);
      return texts;
    }
    if (signature == Signature.ZIP || signature == Signature.XLS) {
      // Any of the three will do, since an erasure writes each as .xlsx.
      requireFormat(signature, List.of("xlsx", "xls", "ods"));
      return SheetChoice.of(file, options, notes::add);
    }
    if (signature != Signature.EXTRACT) {
      requireFormat(signature, List.of(Dialect.Format.valueOf(signature.name()).key()));
    }
    return List.of(Container.PLAIN);
  }

  /**
   * Returns the texts that a file is or packs. A workbook, an extract and a columnar file have
   * none.
   */
  private List<Container> textsIn(Path file, Signature signature, List<String> notes)
      throws IOException {
    return switch (signature) {
      case TEXT -> List.of(Container.PLAIN);
      case GZIP, ZSTD, BZIP2 -> List.of(Container.of(Packing.valueOf(signature.name()), ""));
      case ZIP -> {
        long mostBytes = options.limits().unpackedSizeOf(Files.size(file));
        try (Archive archive = Archive.open(file)) {
          yield archive.isWorkbook()
              ? List.of()
              : archive.members(options.member(), mostBytes, notes::add).stream()
                  .map(member -> Container.of(Packing.ZIP, member))
                  .toList();
        }
      }
      case XLS, PARQUET, ORC, AVRO, EXTRACT -> List.of();
    };
  }

  /** Every row is checked, so that a damaged file is refused before it lands. */
  private static FileSchema detectColumnar(Pass pass, Dialect.Format format) throws IOException {
    try (ColumnarRows rows = ColumnarRows.open(pass.file, format)) {
      pass.checkColumns(rows.columns().size(), "it has", "column");
      TreeEvidence evidence = new TreeEvidence(pass);
      rows.passOverTypedColumns();
      while (rows.next()) {
        pass.addUnmarked();
        evidence.add(requireNonNull(rows.object()), rows.line());
      }
      return evidence.schema(Dialect.of(format), rows.columns()).withMarks(rows.marks());
    } catch (IOException | RuntimeException e) {
      throw UnreadableFile.damaged(
          format == Dialect.Format.ORC ? "ORC" : format == Dialect.Format.AVRO ? "Avro" : "Parquet",
          e);
    }
  }

  private FileSchema detectPacked(String name, Pass pass, List<String> notes) throws IOException {
    Container packed = pass.container;
    try (InputStream in = packed.unpack(pass.file, options.limits(), notes::add)) {
      byte[] head = in.readNBytes(HEAD);
      Signature inner = pass.isOfSheet() ? Signature.TEXT : Signature.of(head);
      if (inner != Signature.TEXT) {
        throw new UnreadableFile(
            "what is packed is itself " + inner.description + ". Unpack it first.");
      }
      return detectText(nameOf(packed, name), pass, head, in);
    } catch (UnreadableFile e) {
      if (packed.packing() != Packing.ZIP) {
        throw e;
      }
      throw new UnreadableFile(
          "in its member "
              + Words.quote(packed.part())
              + ", "
              + e.getMessage()
              + " \"member\" names the members to read.");
    }
  }

  private FileSchema detectText(String name, Pass pass, byte[] head, InputStream rest)
      throws IOException {
    Optional<Charset> xml =
        pass.isOfSheet() ? Optional.empty() : XmlDetector.encodingIfXml(name, head, options);
    if (xml.isEmpty()) {
      Optional<String> recorded = Optional.ofNullable(encodings.get(pass.container.part()));
      return new TextDetector(name, pass).run(head, rest, recorded.map(Charset::forName));
    }
    if (pass.container.packing() == Packing.NONE) {
      // The copy is whole only once the stream has ended.
      rest.transferTo(OutputStream.nullOutputStream());
    }
    return new XmlDetector(pass.in(xml.get())).run();
  }

  /** Returns the name that a text would have if it were unpacked. */
  private static String nameOf(Container text, String file) {
    return text.packing() == Packing.ZIP
        ? text.part()
        : file.replaceFirst("(?i)\\.(gz|gzip|zst|zstd|bz2)$", "");
  }

  /** Refuses the file if the source names a format, and it is none of these. */
  private void requireFormat(Signature found, List<String> formats) throws UnreadableFile {
    Optional<String> other = options.format().filter(format -> !formats.contains(format));
    if (other.isPresent()) {
      throw new UnreadableFile(
          "it is "
              + found.description
              + ", but \"format\" is "
              + other.get()
              + ". Remove the key, or narrow \"files\".");
    }
  }
}
