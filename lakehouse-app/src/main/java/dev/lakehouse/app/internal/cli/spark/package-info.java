/** The command line's use of Spark's unstable API. */
@NullMarked
package dev.lakehouse.app.internal.cli.spark;

import org.jspecify.annotations.NullMarked;
