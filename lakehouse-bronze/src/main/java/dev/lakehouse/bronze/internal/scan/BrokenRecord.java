package dev.lakehouse.bronze.internal.scan;

/** A record that gives no values. The message is the reason for its quarantine. */
final class BrokenRecord extends Exception {
  private static final long serialVersionUID = 1L;

  BrokenRecord(String reason) {
    super(reason, null, /* enableSuppression= */ false, /* writableStackTrace= */ false);
  }
}
