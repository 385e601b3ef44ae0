/** Reads databases, topics and Delta tables into extracts, the segments of such sources. */
@NullMarked
package dev.lakehouse.bronze.internal.connect;

import org.jspecify.annotations.NullMarked;
