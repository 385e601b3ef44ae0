/**
 * Landing and the ledger: which files a source has, and their byte-exact copies. Start reading at
 * {@link dev.lakehouse.bronze.internal.FileLanding}. An {@code Inbox} lists the input, {@code
 * Fetch} copies and surveys each file, and {@code Admission} decides what it means for the {@code
 * Ledger}.
 */
@NullMarked
package dev.lakehouse.bronze.internal;

import org.jspecify.annotations.NullMarked;
