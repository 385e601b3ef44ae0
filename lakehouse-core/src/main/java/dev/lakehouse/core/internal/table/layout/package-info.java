/** Partitions, orders and compacts the files of a table. */
package dev.lakehouse.core.internal.table.layout;
