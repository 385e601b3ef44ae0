package dev.lakehouse.silver.internal.values;

import dev.lakehouse.core.internal.notation.Notation;
import java.io.Serializable;
import java.util.Optional;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Reads text that is neither blank nor padded, and gives a value in Spark's internal form. */
@FunctionalInterface
public interface ValueReader extends Serializable {
  /** {@code notation} is that of the text's column in its file. */
  Object read(String text, Notation notation) throws Unreadable;

  /** Reads text that has no column around it, so only a spelling that leaves no doubt. */
  default Object read(String text) throws Unreadable {
    return read(text, Notation.UNSEEN);
  }

  /** Returns nothing for text that cannot be read. */
  default Optional<Object> tryRead(String text, Notation notation) {
    try {
      return Optional.of(read(text, notation));
    } catch (Unreadable e) {
      return Optional.empty();
    }
  }

  /**
   * A short cut for the commonest spellings, which saves decoding them. Null leaves the cell to
   * {@link #read}.
   */
  default @Nullable Object readBytes(UTF8String cell, Notation notation) {
    return null;
  }
}
