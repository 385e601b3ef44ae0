/** Reads a sheet of a workbook as delimited text. Start reading at {@code Workbook}. */
@NullMarked
package dev.lakehouse.bronze.internal.format.workbook;

import org.jspecify.annotations.NullMarked;
