/**
 * Disks and object stores behind one interface, {@code FileIO}, which {@code LocalFileIO} and
 * {@code HadoopFileIO} implement.
 *
 * <p>A place in a store is a {@link java.nio.file.Path} too, so readers have one code path, and the
 * path carries its {@code FileIO} and the settings of its pipeline's {@code Stores}. The published
 * NIO providers either bypass Hadoop's connectors, and with them the user's credentials, or are no
 * longer kept up.
 */
@NullMarked
package dev.lakehouse.core.internal.store;

import org.jspecify.annotations.NullMarked;
