/** The parts of a window's stream that need Spark's unstable API. */
package dev.lakehouse.gold.internal.window.spark;
