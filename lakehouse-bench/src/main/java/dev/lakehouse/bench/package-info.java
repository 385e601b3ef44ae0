/**
 * Compares the product with the job that it replaces, side by side on one machine. Start at {@code
 * BenchmarkTest}, among the tests. Each benchmark gives {@code Comparison}s, whose variants take
 * turns and give a {@code Trial} each time, and {@code Results} writes them out.
 */
@NullMarked
package dev.lakehouse.bench;

import org.jspecify.annotations.NullMarked;
