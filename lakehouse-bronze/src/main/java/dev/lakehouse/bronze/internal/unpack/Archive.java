package dev.lakehouse.bronze.internal.unpack;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.math.LongMath;
import dev.lakehouse.core.text.Words;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipArchiveOutputStream;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.input.ChecksumInputStream;
import org.apache.commons.io.output.CloseShieldOutputStream;

/** A zip file. Its members are only ever streamed, so their names never become paths on a disk. */
public final class Archive implements Closeable {
  public static final String WORKBOOK = "xl/workbook[0-9]*\\.xml";

  public static final String CONTENT_TYPES = "[Content_Types].xml";
  private static final String KIND = "a zip archive";
  private static final Pattern NO_DATA =
      Pattern.compile(
          "(?:.*/)?(?:read_?me|licen[cs]e|copying|notice|changelog)(?:\\.[a-z]+)?|.*\\.(?:md|pdf|html?|docx?|png|jpe?g|gif)",
          Pattern.CASE_INSENSITIVE | Pattern.DOTALL);

  private final ZipFile zip;

  private Archive(ZipFile zip) {
    this.zip = zip;
  }

  public static Archive open(Path file) throws IOException {
    SeekableByteChannel bytes = Files.newByteChannel(file);
    try {
      return new Archive(ZipFile.builder().setSeekableByteChannel(bytes).get());
    } catch (IOException | RuntimeException e) {
      bytes.close();
      throw UnreadableFile.damaged(KIND, e);
    }
  }

  public static InputStream openMember(Path file, String name, long mostBytes) throws IOException {
    Archive archive = open(file);
    try {
      return archive.read(archive.zip.getEntry(name), archive, mostBytes);
    } catch (IOException e) {
      archive.close();
      throw e;
    }
  }

  public boolean isWorkbook() throws IOException {
    if (has(CONTENT_TYPES)) {
      if (entries().stream().noneMatch(entry -> entry.getName().matches(WORKBOOK))) {
        throw UnreadableFile.isAnotherDocument();
      }
      return true;
    }
    if (!has("mimetype") || !(has("content.xml") || has("encrypted-package"))) {
      return false;
    }
    try (InputStream type = read(zip.getEntry("mimetype"), () -> {}, Long.MAX_VALUE)) {
      if (!new String(type.readNBytes(100), UTF_8).contains("opendocument.spreadsheet")) {
        throw UnreadableFile.isAnotherDocument();
      }
    }
    return true;
  }

  public ZipArchiveEntry entry(String member) {
    return zip.getEntry(member);
  }

  public boolean has(String member) {
    return zip.getEntry(member) != null;
  }

  /** The members to read, in the order of their names. {@code notes} hears of the others. */
  public List<String> members(Optional<String> glob, long mostBytes, Consumer<String> notes)
      throws UnreadableFile {
    Predicate<String> wanted =
        glob.map(Archive::matcher).orElse(NO_DATA.asMatchPredicate().negate());
    SortedSet<String> members = new TreeSet<>();
    List<String> others = new ArrayList<>();
    long size = 0;
    for (ZipArchiveEntry entry : entries()) {
      String name = entry.getName();
      if (entry.getSize() == 0
          || Splitter.on('/').splitToStream(name).anyMatch(Archive::isArtifact)) {
        continue;
      }
      if (!wanted.test(name)) {
        others.add(name);
      } else if (!members.add(name)) {
        throw new UnreadableFile(
            "it holds two files named " + Words.quote(name) + ". Pack it again with one.");
      } else {
        size = LongMath.saturatedAdd(size, entry.getSize());
      }
    }
    if (size > mostBytes) {
      throw Unpacked.tooLarge(mostBytes);
    }
    if (members.isEmpty()) {
      throw new UnreadableFile(
          "it holds no file to read"
              + (others.isEmpty()
                  ? ". Remove it."
                  : ", only " + Words.some(others) + ". Name the files with \"member\"."));
    }
    if (glob.isEmpty() && !others.isEmpty()) {
      notes.accept(
          "passed over "
              + Words.some(others)
              + " in the archive. \"member\" names the files to read.");
    }
    return List.copyOf(members);
  }

  @Override
  public void close() throws IOException {
    zip.close();
  }

  /** Writes the members again, as they are but for those that {@code edits} has. */
  public void copyTo(OutputStream target, Map<String, IOConsumer<OutputStream>> edits)
      throws IOException {
    try (ZipArchiveOutputStream out = new ZipArchiveOutputStream(target)) {
      for (ZipArchiveEntry entry : entries()) {
        IOConsumer<OutputStream> edit = edits.get(entry.getName());
        if (edit != null) {
          ZipArchiveEntry edited = new ZipArchiveEntry(entry.getName());
          edited.setTime(entry.getTime());
          out.putArchiveEntry(edited);
          edit.accept(CloseShieldOutputStream.wrap(out));
          out.closeArchiveEntry();
        } else {
          try (InputStream packed = zip.getRawInputStream(entry)) {
            out.addRawArchiveEntry(entry, packed);
          }
        }
      }
    }
  }

  public List<ZipArchiveEntry> entries() {
    return Collections.list(zip.getEntries()).stream()
        .filter(entry -> !entry.isDirectory())
        .toList();
  }

  /** A member's bytes, checked against its stated size and checksum. */
  public InputStream read(ZipArchiveEntry entry, Closeable owner, long mostBytes)
      throws UnreadableFile {
    if (entry.getGeneralPurposeBit().usesEncryption()) {
      throw new UnreadableFile("it is protected by a password. Unpack it first.");
    }
    try {
      InputStream checked =
          ChecksumInputStream.builder()
              .setInputStream(zip.getInputStream(entry))
              .setChecksum(new CRC32())
              .setExpectedChecksumValue(entry.getCrc())
              .setCountThreshold(entry.getSize())
              .get();
      return new Unpacked(checked, owner, KIND, mostBytes);
    } catch (IOException | RuntimeException e) {
      throw UnreadableFile.damaged(KIND, e);
    }
  }

  private static boolean isArtifact(String name) {
    return !name.equals(".") && !name.equals("..") && Artifacts.kindOf(name).isPresent();
  }

  private static Predicate<String> matcher(String glob) {
    PathMatcher matcher = FileSystems.getDefault().getPathMatcher("glob:" + glob);
    return name -> {
      try {
        return name.equals(glob)
            || matcher.matches(Path.of(name))
            || matcher.matches(Path.of(name).getFileName());
      } catch (InvalidPathException noPath) {
        return false;
      }
    };
  }
}
