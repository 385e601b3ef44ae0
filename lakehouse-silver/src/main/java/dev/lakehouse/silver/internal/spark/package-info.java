/** A contract's SQL and the SQL functions, through Spark's unstable API. */
package dev.lakehouse.silver.internal.spark;
