/**
 * The files of a source as they lie outside the lake: listing them, and copying and hashing their
 * bytes.
 */
@NullMarked
package dev.lakehouse.bronze.internal.input;

import org.jspecify.annotations.NullMarked;
