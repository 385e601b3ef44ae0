/** A table as a list of data files, staged or committed. */
package dev.lakehouse.core.internal.table.files;
