package dev.lakehouse.bronze.internal.unpack;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.io.IOException;

/** A file that cannot be divided into records. The message ends with the remedy. */
public final class UnreadableFile extends IOException {
  private static final long serialVersionUID = 1L;

  public UnreadableFile(String message) {
    super(message);
  }

  private UnreadableFile(String message, Throwable cause) {
    super(message, cause);
  }

  /** For whatever a library throws at bytes that are not what their signature promised. */
  public static UnreadableFile damaged(String what, Exception cause) {
    // A store that does not answer says nothing about the file.
    Throwables.throwIfInstanceOf(cause, LakehouseException.class);
    if (cause instanceof UnreadableFile known) {
      return known;
    }
    String detail =
        requireNonNullElse(Throwables.getRootCause(cause).getMessage(), "it ends too early");
    if (detail.contains(" is not a Parquet file")) {
      // The library names the file by a Java object, and quotes its last bytes.
      detail = "it has no footer";
    }
    return new UnreadableFile(
        "it is damaged or cut short, as "
            + what
            + " ("
            + Words.printable(Words.clip(detail, 100))
            + "). Get the file again.",
        cause);
  }

  public static UnreadableFile pastLimit(String problem, String key) {
    return new UnreadableFile(
        problem + ". If that is right, raise \"" + key + "\" in the source's \"limits\".");
  }

  /** A sentence about any failure to read a file. */
  public static String explain(String name, IOException failure) {
    return "Cannot read "
        + Words.quote(name)
        + ": "
        + Words.cause(failure)
        + (failure instanceof UnreadableFile ? "" : ". Check the path and its permissions.");
  }

  public static UnreadableFile isAnotherDocument() {
    return new UnreadableFile(
        "it is an office document, but not an .xlsx, .xls or .ods workbook. Save it as .xlsx or CSV.");
  }
}
