package dev.lakehouse.bronze.internal.detect;

import static java.util.stream.Collectors.toMap;

import com.google.common.base.Enums;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Container.Packing;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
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
import java.io.PushbackReader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Reads a file through to find how it is written, count its records and mark where tasks can start.
 */
public final class FormatDetector {
  private static final long MARK_SPACING = 8L << 20;
  static final int HEAD = 64 << 10;
  private static final List<String> TEXT_FORMATS = List.of("csv", "tsv", "json", "jsonl", "xml");

  private final ReadOptions options;
  private final long markSpacing;
  private final Map<String, String> encodings;

  public FormatDetector(ReadOptions options) {
    this(options, MARK_SPACING);
  }

  /** A detector that marks a record every {@code markSpacing} bytes. */
  public FormatDetector(ReadOptions options, long markSpacing) {
    this(options, markSpacing, Map.of());
  }

  private FormatDetector(ReadOptions options, long markSpacing, Map<String, String> encodings) {
    this.options = options;
    this.markSpacing = markSpacing;
    this.encodings = encodings;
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
    List<String> notes = new ArrayList<>();
    if (signature != Signature.TEXT) {
      // The copy is whole only once the stream has ended.
      in.transferTo(OutputStream.nullOutputStream());
    }
    List<FileSchema> schemas =
        switch (signature) {
          case TEXT -> List.of(detectText(name, copy, head, in));
          case PARQUET, ORC, AVRO -> List.of(detectColumnar(copy, signature));
          case EXTRACT -> List.of(new ExtractDetector(copy, options, markSpacing).run());
          case GZIP, ZSTD, BZIP2 -> List.of(detectCompressed(name, copy, signature, notes));
          case ZIP -> detectZip(name, copy, notes);
          case XLS -> detectWorkbook(name, copy, signature, notes);
        };
    // Notes about the file as a whole go with its first member.
    return IntStream.range(0, schemas.size())
        .mapToObj(
            index ->
                schemas
                    .get(index)
                    .noting(index == 0 ? notes : List.of())
                    .withDecimal(options.decimal()))
        .toList();
  }

  /** Detects the schema of a file that is known to be an extract. */
  public List<FileSchema> detectExtract(Path file) throws IOException {
    return List.of(
        new ExtractDetector(file, options, markSpacing).run().withDecimal(options.decimal()));
  }

  /**
   * The values of {@code records} that suit a file, or its first member. None if it is not JSON or
   * XML that wraps its records.
   */
  public List<String> recordPaths(Path file) throws IOException {
    Optional<Container> packed = Files.isRegularFile(file) ? textIn(file) : Optional.empty();
    if (packed.isEmpty()) {
      return List.of();
    }
    try (InputStream in =
        new BufferedInputStream(packed.get().unpack(file, options.limits(), note -> {}))) {
      in.mark(HEAD);
      byte[] head = in.readNBytes(HEAD);
      in.reset();
      Optional<Charset> xml =
          XmlDetector.encodingIfXml(
              packed.get().packing() == Packing.ZIP ? packed.get().part() : file.toString(),
              head,
              options);
      if (xml.isPresent()) {
        return XmlOutline.recordPaths(file, packed.get().in(xml.get()), options.limits());
      }
      Charset known = Encodings.known(head, options.encoding()).orElse(null);
      PushbackReader text =
          new PushbackReader(
              new InputStreamReader(
                  in,
                  known == null
                      ? Encodings.guess(EncodingSample.of(head, head.length < HEAD))
                      : known));
      int first = text.read();
      if (first >= 0 && first != '\ufeff') {
        text.unread(first);
      }
      return RecordPaths.in(text, options.limits());
    }
  }

  private Optional<Container> textIn(Path file) throws IOException {
    Signature signature;
    try (InputStream in = Files.newInputStream(file)) {
      signature = Signature.of(in.readNBytes(HEAD));
    }
    if (signature == Signature.ZIP) {
      try (Archive archive = Archive.open(file)) {
        return archive.isWorkbook()
            ? Optional.empty()
            : Optional.of(
                Container.of(
                    Packing.ZIP,
                    archive.members(options.member(), Long.MAX_VALUE, note -> {}).get(0)));
      }
    }
    return signature == Signature.TEXT
        ? Optional.of(Container.PLAIN)
        : Enums.getIfPresent(Packing.class, signature.name())
            .toJavaUtil()
            .map(packing -> Container.of(packing, ""));
  }

  private FileSchema detectText(String name, Path file, byte[] head, InputStream rest)
      throws IOException {
    requireFormat(Signature.TEXT, TEXT_FORMATS);
    return detectText(name, file, Container.PLAIN, head, rest);
  }

  private FileSchema detectText(
      String name, Path file, Container container, byte[] head, InputStream rest)
      throws IOException {
    Optional<Charset> xml =
        container.packing() == Packing.WORKBOOK
            ? Optional.empty()
            : XmlDetector.encodingIfXml(name, head, options);
    if (xml.isEmpty()) {
      return new TextDetector(name, file, container, options, markSpacing)
          .run(head, rest, recordedFor(container));
    }
    if (container.packing() == Packing.NONE) {
      // The copy is whole only once the stream has ended.
      rest.transferTo(OutputStream.nullOutputStream());
    }
    return new XmlDetector(file, container.in(xml.get()), options).run();
  }

  private FileSchema detectColumnar(Path file, Signature signature) throws IOException {
    Dialect.Format format = Dialect.Format.valueOf(signature.name());
    requireFormat(signature, List.of(format.key()));
    return ColumnarDetector.run(file, format, options.limits());
  }

  private FileSchema detectCompressed(
      String name, Path file, Signature signature, List<String> notes) throws IOException {
    requireFormat(signature, TEXT_FORMATS);
    String inner = name.replaceFirst("(?i)\\.(gz|gzip|zst|zstd|bz2)$", "");
    return unpack(inner, file, Container.of(Packing.valueOf(signature.name()), ""), notes);
  }

  private List<FileSchema> detectZip(String name, Path file, List<String> notes)
      throws IOException {
    boolean isWorkbook;
    List<String> members;
    try (Archive archive = Archive.open(file)) {
      isWorkbook = archive.isWorkbook();
      members =
          isWorkbook
              ? List.of()
              : archive.members(
                  options.member(), options.limits().unpackedSizeOf(Files.size(file)), notes::add);
    }
    return isWorkbook
        ? detectWorkbook(name, file, Signature.ZIP, notes)
        : detectMembers(file, members, notes);
  }

  private List<FileSchema> detectWorkbook(
      String name, Path file, Signature signature, List<String> notes) throws IOException {
    // Any of the three will do, since an erasure writes each as .xlsx.
    requireFormat(signature, List.of("xlsx", "xls", "ods"));
    List<FileSchema> schemas = new ArrayList<>();
    for (Container sheet : SheetChoice.of(file, options, notes::add)) {
      schemas.add(unpack(name, file, sheet, notes));
    }
    return schemas;
  }

  private List<FileSchema> detectMembers(Path file, List<String> members, List<String> notes)
      throws IOException {
    requireFormat(Signature.ZIP, TEXT_FORMATS);
    List<FileSchema> schemas = new ArrayList<>();
    for (String member : members) {
      try {
        schemas.add(unpack(member, file, Container.of(Packing.ZIP, member), notes));
      } catch (UnreadableFile e) {
        throw new UnreadableFile(
            "in its member "
                + Words.quote(member)
                + ", "
                + e.getMessage()
                + " \"member\" names the members to read.");
      }
    }
    return schemas;
  }

  private FileSchema unpack(String name, Path file, Container container, List<String> notes)
      throws IOException {
    try (InputStream in = container.unpack(file, options.limits(), notes::add)) {
      byte[] head = in.readNBytes(HEAD);
      Signature inner =
          container.packing() == Packing.WORKBOOK ? Signature.TEXT : Signature.of(head);
      if (inner != Signature.TEXT) {
        throw new UnreadableFile(
            "what is packed is itself " + inner.description() + ". Unpack it first.");
      }
      return detectText(name, file, container, head, in);
    }
  }

  private Optional<Charset> recordedFor(Container container) {
    return Optional.ofNullable(encodings.get(container.part())).map(Charset::forName);
  }

  /** Refuses the file if the source names a format, and it is none of these. */
  private void requireFormat(Signature found, List<String> formats) throws UnreadableFile {
    Optional<String> other = options.format().filter(format -> !formats.contains(format));
    if (other.isPresent()) {
      throw new UnreadableFile(
          "it is "
              + found.description()
              + ", but \"format\" is "
              + other.get()
              + ". Remove the key, or narrow \"files\".");
    }
  }
}
