/** Writes one data file, and describes it from its footer. */
package dev.lakehouse.core.internal.table.writing;
