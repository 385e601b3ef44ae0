/** A lake's tables in Spark's catalog. */
package dev.lakehouse.core.internal.table.committing.spark;
