package dev.lakehouse.core.internal.store;

import com.google.common.base.Strings;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.fs.EtagSource;
import org.apache.hadoop.fs.FileStatus;
import org.jspecify.annotations.Nullable;

/**
 * What a store says of an object, the same whether it was listed or asked for.
 *
 * @param lastModifiedTime by the store's clock, in whole seconds
 * @param etag changes with the content; empty if the store has none
 */
record StoreAttributes(boolean isDirectory, long size, FileTime lastModifiedTime, String etag)
    implements BasicFileAttributes {
  static StoreAttributes of(FileStatus status) {
    return new StoreAttributes(
        status.isDirectory(),
        status.getLen(),
        FileTime.from(status.getModificationTime() / 1000, TimeUnit.SECONDS),
        status instanceof EtagSource tagged
            ? Strings.nullToEmpty(tagged.getEtag()).replace("\"", "")
            : "");
  }

  @Override
  public FileTime lastAccessTime() {
    return lastModifiedTime;
  }

  @Override
  public FileTime creationTime() {
    return lastModifiedTime;
  }

  @Override
  public boolean isRegularFile() {
    return !isDirectory;
  }

  @Override
  public boolean isSymbolicLink() {
    return false;
  }

  @Override
  public boolean isOther() {
    return false;
  }

  @Override
  public @Nullable Object fileKey() {
    return null;
  }
}
