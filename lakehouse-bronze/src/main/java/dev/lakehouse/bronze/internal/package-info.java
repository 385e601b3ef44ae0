/** The file reader for a user's own Spark job, which reads as a run does. */
@NullMarked
package dev.lakehouse.bronze.internal;

import org.jspecify.annotations.NullMarked;
