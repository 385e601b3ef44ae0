/**
 * Says what files and lakes hold, for {@code peek}, {@code history}, {@code profile} and the
 * report.
 */
@NullMarked
package dev.lakehouse.app.internal.describing;

import org.jspecify.annotations.NullMarked;
