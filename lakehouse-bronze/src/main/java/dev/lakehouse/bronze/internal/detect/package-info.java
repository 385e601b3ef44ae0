/**
 * Finds out how a file is written, once, when it lands. Start reading at {@link
 * dev.lakehouse.bronze.internal.detect.FormatDetector}.
 *
 * <p>For delimited text, {@code SyntaxSearch} finds how a {@code Sample} splits into a {@code Grid}
 * of rows, {@code Layout} finds the header in those, and {@code TableDetector} then reads every
 * record.
 */
@NullMarked
package dev.lakehouse.bronze.internal.detect;

import org.jspecify.annotations.NullMarked;
