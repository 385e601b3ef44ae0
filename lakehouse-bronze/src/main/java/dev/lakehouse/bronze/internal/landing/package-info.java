/**
 * Lands what is new in a source. Start reading at {@code FileLanding}: an {@code Inbox} lists the
 * input, {@code Fetch} copies each file and detects its format, and {@code Admission} decides what
 * it means for the {@code Ledger}.
 */
@NullMarked
package dev.lakehouse.bronze.internal.landing;

import org.jspecify.annotations.NullMarked;
