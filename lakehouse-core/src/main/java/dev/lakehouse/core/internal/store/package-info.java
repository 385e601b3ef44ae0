/**
 * Object stores as {@link java.nio.file.Path}s, through Hadoop's connectors, so that one code path
 * serves disks and stores. The published NIO providers either bypass those connectors, and with
 * them the user's credentials, or are no longer kept up.
 *
 * <p>Start at {@code Addresses}, which makes such a path from text. {@code StoreProvider} serves
 * {@code Files} with it, {@code StoreFiles} has the writes that survive a crash, and {@code Lease}
 * is the writer's lock. Every request of these classes goes through a {@code Connection}.
 */
@NullMarked
package dev.lakehouse.core.internal.store;

import org.jspecify.annotations.NullMarked;
