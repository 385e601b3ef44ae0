/** {@code run --watch}: a run for each batch of files that arrives. Start at {@code Watch.look}. */
@NullMarked
package dev.lakehouse.app.internal.watch;

import org.jspecify.annotations.NullMarked;
