package dev.lakehouse.bronze.internal.connect;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;

/**
 * Counts rows by their hashes. After a bulk update a whole table lies in the overlap, so large
 * tables of counts are in mapped temporary files, and take no heap.
 */
final class SeenRows {
  /** A hash, and one more than its count. A free slot has 0 there. */
  private static final int SLOT = RowHash.BYTES + Integer.BYTES;

  /** One buffer holds at most 2 GB. */
  private static final int SHARDS = 256;

  private static final int FIRST_SLOTS = 16;
  private static final int MOST_ON_THE_HEAP = 1 << 16;

  private final ByteBuffer[] shards = new ByteBuffer[SHARDS];
  private final int[] used = new int[SHARDS];

  SeenRows() {
    Arrays.setAll(shards, any -> ByteBuffer.allocate(FIRST_SLOTS * SLOT));
  }

  void add(RowHash hash) throws IOException {
    int shard = shardOf(hash);
    if (used[shard] >= shards[shard].capacity() / SLOT / 2) {
      shards[shard] = doubled(shards[shard]);
    }
    ByteBuffer table = shards[shard];
    int at = find(table, hash);
    int stored = table.getInt(at + RowHash.BYTES);
    used[shard] += stored == 0 ? 1 : 0;
    put(table, at, hash, Math.max(stored, 1) + 1);
  }

  /** Takes one such row out, and says whether there was one. */
  boolean take(RowHash hash) {
    ByteBuffer table = shards[shardOf(hash)];
    int at = find(table, hash);
    int stored = table.getInt(at + RowHash.BYTES);
    if (stored > 1) {
      put(table, at, hash, stored - 1);
    }
    return stored > 1;
  }

  boolean has(RowHash hash) {
    ByteBuffer table = shards[shardOf(hash)];
    return table.getInt(find(table, hash) + RowHash.BYTES) > 1;
  }

  private static int shardOf(RowHash hash) {
    return hash.low() & (SHARDS - 1);
  }

  /** Its slot, or the free one where it belongs. */
  private static int find(ByteBuffer table, RowHash hash) {
    int mask = table.capacity() - 1;
    int at = ((int) hash.high() * SLOT) & mask;
    while (table.getInt(at + RowHash.BYTES) != 0
        && (table.getLong(at) != hash.high() || table.getInt(at + Long.BYTES) != hash.low())) {
      at = (at + SLOT) & mask;
    }
    return at;
  }

  private static void put(ByteBuffer table, int at, RowHash hash, int stored) {
    table
        .putLong(at, hash.high())
        .putInt(at + Long.BYTES, hash.low())
        .putInt(at + RowHash.BYTES, stored);
  }

  private static ByteBuffer doubled(ByteBuffer old) throws IOException {
    ByteBuffer table = allocate(Math.multiplyExact(old.capacity(), 2));
    for (int at = 0; at < old.capacity(); at += SLOT) {
      RowHash hash = new RowHash(old.getLong(at), old.getInt(at + Long.BYTES));
      int stored = old.getInt(at + RowHash.BYTES);
      if (stored != 0) {
        put(table, find(table, hash), hash, stored);
      }
    }
    return table;
  }

  private static ByteBuffer allocate(int bytes) throws IOException {
    if (bytes <= MOST_ON_THE_HEAP) {
      return ByteBuffer.allocate(bytes);
    }
    try (FileChannel file = temporaryFile()) {
      // A full disk is then an exception here, and no fault in the mapping later.
      for (int at = 0; at < bytes; ) {
        at += file.write(ByteBuffer.allocate(Math.min(MOST_ON_THE_HEAP, bytes - at)));
      }
      return file.map(FileChannel.MapMode.READ_WRITE, 0, bytes);
    }
  }

  /** The file has no name once it is open, so a kill leaves nothing behind. */
  static FileChannel temporaryFile() throws IOException {
    return FileChannel.open(
        Files.createTempFile("lakehouse-", ".hashes"),
        StandardOpenOption.READ,
        StandardOpenOption.WRITE,
        StandardOpenOption.DELETE_ON_CLOSE);
  }
}
