/**
 * Reads JSON and Debezium's events in it. {@code JsonScanner} finds the records, and {@code
 * JsonTrees} parses them.
 */
@NullMarked
package dev.lakehouse.bronze.internal.format.json;

import org.jspecify.annotations.NullMarked;
