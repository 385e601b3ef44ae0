package dev.lakehouse.bronze.internal.detect;

import static java.util.stream.Collectors.toMap;

import com.google.common.base.Enums;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.Envelope;
import dev.lakehouse.bronze.internal.format.Envelope.Packing;
import dev.lakehouse.bronze.internal.format.Survey;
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
public final class Surveyor {
  private static final long MARK_SPACING = 8L << 20;
  static final int HEAD = 64 << 10;
  private static final List<String> TEXT_FORMATS = List.of("csv", "tsv", "json", "jsonl", "xml");

  private final ReadOptions options;
  private final long markSpacing;
  private final Map<String, String> encodings;

  public Surveyor(ReadOptions options) {
    this(options, MARK_SPACING);
  }

  /** A surveyor that marks a record every {@code markSpacing} bytes. */
  public Surveyor(ReadOptions options, long markSpacing) {
    this(options, markSpacing, Map.of());
  }

  private Surveyor(ReadOptions options, long markSpacing, Map<String, String> encodings) {
    this.options = options;
    this.markSpacing = markSpacing;
    this.encodings = encodings;
  }

  /** Returns a surveyor for a file that has landed, which keeps the encodings that it had then. */
  public Surveyor keepingEncodings(List<Envelope> recorded) {
    return new Surveyor(
        options,
        markSpacing,
        recorded.stream().collect(toMap(Envelope::part, Envelope::encoding, (one, other) -> one)));
  }

  /** One survey, or one for each member of an archive. */
  public List<Survey> survey(String name, Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return survey(name, in, file);
    }
  }

  /**
   * Reads {@code in} to its end and leaves it open. Plain text is surveyed on the way. Anything
   * else, and text that proves to be other than it began, is read from {@code copy}, which must by
   * then hold the same bytes.
   */
  public List<Survey> survey(String name, InputStream in, Path copy) throws IOException {
    byte[] head = in.readNBytes(HEAD);
    Signature signature = Signature.of(head);
    List<String> notes = new ArrayList<>();
    if (signature != Signature.TEXT) {
      // The copy is whole only once the stream has ended.
      in.transferTo(OutputStream.nullOutputStream());
    }
    List<Survey> surveys =
        switch (signature) {
          case TEXT -> List.of(surveyText(name, copy, head, in));
          case PARQUET, ORC, AVRO -> List.of(surveyColumnar(copy, signature));
          case EXTRACT -> List.of(new ExtractSurvey(copy, options, markSpacing).run());
          case GZIP, ZSTD, BZIP2 -> List.of(surveyCompressed(name, copy, signature, notes));
          case ZIP -> surveyZip(name, copy, notes);
          case XLS -> surveyWorkbook(name, copy, signature, notes);
        };
    // Notes about the file as a whole go with its first member.
    return IntStream.range(0, surveys.size())
        .mapToObj(
            index ->
                surveys
                    .get(index)
                    .noting(index == 0 ? notes : List.of())
                    .withDecimal(options.decimal()))
        .toList();
  }

  /** The same as {@link #survey}, for a file that is known to be an extract. */
  public List<Survey> surveyExtract(Path file) throws IOException {
    return List.of(
        new ExtractSurvey(file, options, markSpacing).run().withDecimal(options.decimal()));
  }

  /**
   * The values of {@code records} that suit a file, or its first member. None if it is not JSON or
   * XML that wraps its records.
   */
  public List<String> recordPaths(Path file) throws IOException {
    Optional<Envelope> packed = Files.isRegularFile(file) ? textIn(file) : Optional.empty();
    if (packed.isEmpty()) {
      return List.of();
    }
    try (InputStream in =
        new BufferedInputStream(packed.get().unpack(file, options.limits(), note -> {}))) {
      in.mark(HEAD);
      byte[] head = in.readNBytes(HEAD);
      in.reset();
      Optional<Charset> xml =
          XmlSurvey.encodingIfXml(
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

  private Optional<Envelope> textIn(Path file) throws IOException {
    Signature signature;
    try (InputStream in = Files.newInputStream(file)) {
      signature = Signature.of(in.readNBytes(HEAD));
    }
    if (signature == Signature.ZIP) {
      try (Archive archive = Archive.open(file)) {
        return archive.isWorkbook()
            ? Optional.empty()
            : Optional.of(
                Envelope.of(
                    Packing.ZIP,
                    archive.members(options.member(), Long.MAX_VALUE, note -> {}).get(0)));
      }
    }
    return signature == Signature.TEXT
        ? Optional.of(Envelope.PLAIN)
        : Enums.getIfPresent(Packing.class, signature.name())
            .toJavaUtil()
            .map(packing -> Envelope.of(packing, ""));
  }

  private Survey surveyText(String name, Path file, byte[] head, InputStream rest)
      throws IOException {
    requireFormat(Signature.TEXT, TEXT_FORMATS);
    return surveyText(name, file, Envelope.PLAIN, head, rest);
  }

  private Survey surveyText(
      String name, Path file, Envelope envelope, byte[] head, InputStream rest) throws IOException {
    Optional<Charset> xml =
        envelope.packing() == Packing.WORKBOOK
            ? Optional.empty()
            : XmlSurvey.encodingIfXml(name, head, options);
    if (xml.isEmpty()) {
      return new TextSurvey(name, file, envelope, options, markSpacing)
          .run(head, rest, recordedFor(envelope));
    }
    if (envelope.packing() == Packing.NONE) {
      // The copy is whole only once the stream has ended.
      rest.transferTo(OutputStream.nullOutputStream());
    }
    return new XmlSurvey(file, envelope.in(xml.get()), options).run();
  }

  private Survey surveyColumnar(Path file, Signature signature) throws IOException {
    Dialect.Format format = Dialect.Format.valueOf(signature.name());
    requireFormat(signature, List.of(format.key()));
    return ColumnarSurvey.run(file, format, options.limits());
  }

  private Survey surveyCompressed(String name, Path file, Signature signature, List<String> notes)
      throws IOException {
    requireFormat(signature, TEXT_FORMATS);
    String inner = name.replaceFirst("(?i)\\.(gz|gzip|zst|zstd|bz2)$", "");
    return unpack(inner, file, Envelope.of(Packing.valueOf(signature.name()), ""), notes);
  }

  private List<Survey> surveyZip(String name, Path file, List<String> notes) throws IOException {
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
        ? surveyWorkbook(name, file, Signature.ZIP, notes)
        : surveyMembers(file, members, notes);
  }

  private List<Survey> surveyWorkbook(
      String name, Path file, Signature signature, List<String> notes) throws IOException {
    // Any of the three will do, since an erasure writes each as .xlsx.
    requireFormat(signature, List.of("xlsx", "xls", "ods"));
    List<Survey> surveys = new ArrayList<>();
    for (Envelope sheet : SheetChoice.of(file, options, notes::add)) {
      surveys.add(unpack(name, file, sheet, notes));
    }
    return surveys;
  }

  private List<Survey> surveyMembers(Path file, List<String> members, List<String> notes)
      throws IOException {
    requireFormat(Signature.ZIP, TEXT_FORMATS);
    List<Survey> surveys = new ArrayList<>();
    for (String member : members) {
      try {
        surveys.add(unpack(member, file, Envelope.of(Packing.ZIP, member), notes));
      } catch (UnreadableFile e) {
        throw new UnreadableFile(
            "in its member "
                + Words.quote(member)
                + ", "
                + e.getMessage()
                + " \"member\" names the members to read.");
      }
    }
    return surveys;
  }

  private Survey unpack(String name, Path file, Envelope envelope, List<String> notes)
      throws IOException {
    try (InputStream in = envelope.unpack(file, options.limits(), notes::add)) {
      byte[] head = in.readNBytes(HEAD);
      Signature inner =
          envelope.packing() == Packing.WORKBOOK ? Signature.TEXT : Signature.of(head);
      if (inner != Signature.TEXT) {
        throw new UnreadableFile(
            "what is packed is itself " + inner.description() + ". Unpack it first.");
      }
      return surveyText(name, file, envelope, head, in);
    }
  }

  private Optional<Charset> recordedFor(Envelope envelope) {
    return Optional.ofNullable(encodings.get(envelope.part())).map(Charset::forName);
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
