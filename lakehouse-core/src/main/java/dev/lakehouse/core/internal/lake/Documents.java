package dev.lakehouse.core.internal.lake;

import com.fasterxml.jackson.annotation.JacksonAnnotationsInside;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.SerializationFeature;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.migration.OldRunRecords;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.text.Words;
import java.io.ByteArrayOutputStream;
import java.io.CharConversionException;
import java.io.IOException;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The JSON files that describe a lake. Fields added by a later release are ignored. */
public final class Documents {
  private static final ObjectMapper JSON =
      new ObjectMapper()
          .setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .setDefaultPropertyInclusion(
              JsonInclude.Value.construct(JsonInclude.Include.NON_NULL, JsonInclude.Include.ALWAYS))
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(SerializationFeature.INDENT_OUTPUT);

  /**
   * A command asks for the last run once for each source, and its record grows with the pipeline.
   */
  private static volatile @Nullable ParsedRun lastRun;

  private record ParsedRun(ByteBuffer bytes, @Nullable RunRecord run) {}

  private Documents() {}

  /** A document that can be large, and that is written without indentation. */
  public interface Bulky {}

  /** Marks a component of a stored record, without which its document counts as damaged. */
  @Target(ElementType.PARAMETER)
  @Retention(RetentionPolicy.RUNTIME)
  @JacksonAnnotationsInside
  @JsonSetter(nulls = Nulls.FAIL)
  public @interface Required {}

  /** Throws if the document is missing or damaged. */
  public static <T> T read(Path file, Class<T> type) {
    return ifSound(file, type).orElseThrow(() -> damageTo(file).stop());
  }

  /** What is wrong with a document that cannot be read. */
  static Damage damageTo(Path file) {
    return exists(file) ? Damage.unreadable(file) : Damage.missing(file);
  }

  /** Empty if the document is missing or damaged. A disk or store that refuses it is an error. */
  public static <T> Optional<T> ifSound(Path file, Class<T> type) {
    try {
      byte[] bytes = bytesIn(file);
      return Optional.ofNullable(
          type == RunRecord.class ? type.cast(runIn(bytes)) : JSON.readValue(bytes, type));
    } catch (NoSuchFileException | JacksonException | CharConversionException damaged) {
      return Optional.empty();
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot read " + file + ": " + Words.cause(e) + ". Check the lake's permissions.", e);
    }
  }

  private static @Nullable RunRecord runIn(byte[] bytes) throws IOException {
    ParsedRun last = lastRun;
    if (last == null || !last.bytes().equals(ByteBuffer.wrap(bytes))) {
      last =
          new ParsedRun(
              ByteBuffer.wrap(bytes),
              JSON.treeToValue(OldRunRecords.upgrade(JSON.readTree(bytes)), RunRecord.class));
      lastRun = last;
    }
    return last.run();
  }

  static long size(Path file) throws IOException {
    return Files.exists(file) ? Files.size(file) : bytesIn(file).length;
  }

  /** What was last written to a file, even if a store is between the renames of a replacement. */
  static byte[] bytesIn(Path file) throws IOException {
    try {
      return Files.readAllBytes(file);
    } catch (NoSuchFileException betweenRenames) {
      try {
        return Files.readAllBytes(FileIO.replaced(file));
      } catch (NoSuchFileException afterBoth) {
        return Files.readAllBytes(file);
      }
    }
  }

  public static boolean exists(Path file) {
    // A writer can end both of its renames between two looks.
    return Files.exists(file) || Files.exists(FileIO.replaced(file)) || Files.exists(file);
  }

  /** A reader gets the old document or the new, wherever the writer stops. */
  public static void write(Path file, Object document) throws IOException {
    Folders.replace(file, bytesOf(document));
  }

  /**
   * For a document that is written once. In a store, where a lock can run out, that is enforced.
   */
  static void create(Path file, Object document) throws IOException {
    Folders.create(file, bytesOf(document));
  }

  static byte[] bytesOf(Object document) throws IOException {

    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    (document instanceof Bulky
            ? JSON.writer().without(SerializationFeature.INDENT_OUTPUT)
            : JSON.writer())
        .writeValue(bytes, document);
    bytes.write('\n');
    return bytes.toByteArray();
  }
}
