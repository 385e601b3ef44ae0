/**
 * What all formats share. Start reading at {@code FileSchema}, which says how a file is written,
 * and {@code Records}, which is what a task reads.
 */
@NullMarked
package dev.lakehouse.bronze.internal.format;

import org.jspecify.annotations.NullMarked;
