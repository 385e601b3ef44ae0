/**
 * Checks, builds and updates tables that SQL or a transform defines. Start reading at {@code
 * SqlKind}.
 */
@NullMarked
package dev.lakehouse.gold.internal.sql;

import org.jspecify.annotations.NullMarked;
