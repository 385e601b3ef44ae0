package dev.lakehouse.core.internal.table.files;

import com.google.common.hash.Hashing;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Folders;
import io.delta.kernel.internal.deletionvectors.Base85Codec;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import org.roaringbitmap.RoaringBitmap;

/**
 * Deleted rows in the form of Delta's protocol. Kernel has no writer for it, and its reader keeps
 * the bitmap to itself.
 *
 * @param table the table's folder
 * @param id names the file there, which holds all vectors of one commit
 * @param offset where this one's frame starts in the file
 * @param bytes without the frame, which is a length before and a checksum after
 */
public record DeletionVector(Path table, UUID id, int offset, int bytes, long count)
    implements DeletedRows {
  /** The storage type of a vector whose path is relative, so that the table can be moved. */
  public static final String RELATIVE = "u";

  private static final Pattern FILE_NAME = Pattern.compile("deletion_vector_[0-9a-f-]{36}\\.bin");
  private static final int FILE_VERSION = 1;
  private static final int PORTABLE_MAGIC = 1681511377;

  /** The magic number, the number of bitmaps, and the upper half of the one bitmap's positions. */
  private static final int HEAD_BYTES = Integer.BYTES + Long.BYTES + Integer.BYTES;

  /** From the fields of a log's entry. Empty for a kind that only other engines write. */
  public static Optional<DeletionVector> of(
      Path table, String storageType, String place, int offset, int bytes, long count) {
    return storageType.equals(RELATIVE) && place.length() == Base85Codec.ENCODED_UUID_LENGTH
        ? Optional.of(
            new DeletionVector(table, Base85Codec.decodeUUID(place), offset, bytes, count))
        : Optional.empty();
  }

  /** Writes one new file into a table's folder, and gives a vector for each of {@code rows}. */
  public static List<DeletionVector> write(Path table, List<RoaringBitmap> rows)
      throws IOException {
    UUID id = UUID.randomUUID();
    List<DeletionVector> vectors = new ArrayList<>();
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(file);
    out.writeByte(FILE_VERSION);
    for (RoaringBitmap positions : rows) {
      ByteBuffer data =
          ByteBuffer.allocate(HEAD_BYTES + positions.serializedSizeInBytes())
              .order(ByteOrder.LITTLE_ENDIAN);
      positions.serialize(data.putInt(PORTABLE_MAGIC).putLong(1).putInt(0));
      vectors.add(
          new DeletionVector(
              table, id, out.size(), data.capacity(), positions.getLongCardinality()));
      out.writeInt(data.capacity());
      out.write(data.array());
      out.writeInt(checksum(data.array()));
    }
    if (!vectors.isEmpty()) {
      Folders.replace(vectors.get(0).file(), file.toByteArray());
    }
    return vectors;
  }

  public static boolean isFileName(String name) {
    return FILE_NAME.matcher(name).matches();
  }

  public Path file() {
    return table.resolve("deletion_vector_" + id + ".bin");
  }

  /** The id as a log's entry has it. */
  public String place() {
    return Base85Codec.encodeUUID(id);
  }

  /** Whether both are the same entry of a log, wherever its table lay when they were read. */
  public boolean isSameAs(DeletionVector other) {
    return id.equals(other.id) && offset == other.offset;
  }

  /** What shows without reading the file. */
  public Optional<Damage> damage() {
    try {
      return Files.size(file()) < (long) offset + bytes + 2 * Integer.BYTES
          ? Optional.of(Damage.unreadable(file()))
          : Optional.empty();
    } catch (NoSuchFileException gone) {
      return Optional.of(Damage.missing(file()));
    } catch (IOException e) {
      throw Failures.explain("Cannot read " + table, e);
    }
  }

  @Override
  public RoaringBitmap positions() {
    try (DataInputStream in = new DataInputStream(Files.newInputStream(file()))) {
      in.skipNBytes(offset);
      int length = in.readInt();
      byte[] data = in.readNBytes(bytes);
      if (length != bytes || in.readInt() != checksum(data)) {
        throw Damage.unreadable(file()).stop();
      }
      RoaringBitmap positions = new RoaringBitmap();
      positions.deserialize(ByteBuffer.wrap(data, HEAD_BYTES, bytes - HEAD_BYTES));
      return positions;
    } catch (NoSuchFileException gone) {
      throw TableFiles.gone(Damage.missing(file()));
    } catch (EOFException cut) {
      throw Damage.unreadable(file()).stop(cut);
    } catch (IOException e) {
      throw Failures.explain("Cannot read " + file(), e);
    }
  }

  private static int checksum(byte[] data) {
    return Hashing.crc32().hashBytes(data).asInt();
  }
}
