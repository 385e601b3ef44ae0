package dev.lakehouse.app.result;

/** Is told of work under way. It may be called from several threads at once, and must not throw. */
public interface ProgressListener {
  /** A piece of work that is under way. It is closed when it ends. */
  @FunctionalInterface
  interface Activity extends AutoCloseable {
    /** So many more bytes have been read. */
    void advance(long bytes);

    @Override
    default void close() {}
  }

  /** Work begins. {@code bytes} is how much it will read, or 0 if that says nothing. */
  default Activity begin(String label, long bytes) {
    return done -> {};
  }

  default void warning(String message) {}
}
