/**
 * Sessions, rows and values through Spark's unstable API, and what differs between its versions.
 */
package dev.lakehouse.core.internal.spark;
