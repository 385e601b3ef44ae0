/** Reads Spark's physical plans. */
package dev.lakehouse.app.internal.measure.spark;
