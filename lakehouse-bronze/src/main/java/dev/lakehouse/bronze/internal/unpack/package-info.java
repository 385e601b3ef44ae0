/**
 * From a file's bytes to text that can be scanned: compression, archives, workbooks and encodings.
 * Nothing is stored. Start reading at {@link dev.lakehouse.bronze.internal.unpack.Envelope}.
 */
@NullMarked
package dev.lakehouse.bronze.internal.unpack;

import org.jspecify.annotations.NullMarked;
