/** Checks and builds tables that are defined by SQL, and writes exports. */
@NullMarked
package dev.lakehouse.gold.internal;

import org.jspecify.annotations.NullMarked;
