/**
 * From a file's bytes to text that can be scanned: compression, archives and encodings. Nothing is
 * stored.
 */
@NullMarked
package dev.lakehouse.bronze.internal.unpack;

import org.jspecify.annotations.NullMarked;
