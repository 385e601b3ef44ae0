package dev.lakehouse.bronze.internal.format;

/** A record that gives no values. The message is the reason for its quarantine. */
public final class BrokenRecord extends Exception {
  private static final long serialVersionUID = 1L;

  public BrokenRecord(String reason) {
    super(reason, null, /* enableSuppression= */ false, /* writableStackTrace= */ false);
  }
}
