package dev.lakehouse.bronze.internal.format.workbook;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** An open workbook, in any of its formats. */
public interface Book extends Closeable {
  record Sheet(String name, boolean isVisible) {}

  /** Takes a sheet's cells, in their order. */
  interface Cells {
    /** Starts a row. The first is 1. */
    void row(long number);

    /** The first column is 0. */
    void cell(int column, String text) throws IOException;

    void formula(boolean hasResult);
  }

  /** Hands on a little more of a sheet with each call. */
  @FunctionalInterface
  interface Cursor {
    /** False once the sheet has ended. */
    boolean advance() throws IOException;
  }

  List<Sheet> sheets();

  /** Its streams are closed with the book. */
  Cursor read(String sheet, Cells cells) throws IOException;
}
