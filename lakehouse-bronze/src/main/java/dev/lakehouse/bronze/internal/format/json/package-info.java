/** Reads JSON and Debezium's events in it. Start reading at {@code JsonScanner}. */
@NullMarked
package dev.lakehouse.bronze.internal.format.json;

import org.jspecify.annotations.NullMarked;
