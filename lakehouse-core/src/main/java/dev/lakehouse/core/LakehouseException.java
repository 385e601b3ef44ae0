package dev.lakehouse.core;

import dev.lakehouse.core.text.Secrets;
import org.jspecify.annotations.Nullable;

/**
 * A problem that the user can mend. The message gives the problem, its cause and the remedy, and is
 * meant to be shown as it is. Any other exception is a bug in the library.
 */
public final class LakehouseException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Who has to change what. */
  public enum Kind {
    /** The call or the pipeline file is wrong. */
    INVALID,
    /** The work could not be done: an input is missing, a disk is full, a query threw. */
    FAILED
  }

  private final Kind kind;

  private LakehouseException(Kind kind, String message, @Nullable Throwable cause) {
    super(Secrets.hide(message), cause);
    this.kind = kind;
  }

  public static LakehouseException invalid(String message) {
    return new LakehouseException(Kind.INVALID, message, null);
  }

  public static LakehouseException failed(String message) {
    return new LakehouseException(Kind.FAILED, message, null);
  }

  public static LakehouseException failed(String message, Throwable cause) {
    return new LakehouseException(Kind.FAILED, message, cause);
  }

  public Kind kind() {
    return kind;
  }
}
