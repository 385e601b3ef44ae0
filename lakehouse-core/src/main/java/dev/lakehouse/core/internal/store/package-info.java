/**
 * Object stores as {@link java.nio.file.Path}s, through Hadoop's connectors, so that one code path
 * serves disks and stores. The published NIO providers either bypass those connectors, and with
 * them the user's credentials, or are no longer kept up.
 */
@NullMarked
package dev.lakehouse.core.internal.store;

import org.jspecify.annotations.NullMarked;
