/** Parsing and analysis of SQL, through Spark's unstable API. */
package dev.lakehouse.core.internal.sql.spark;
