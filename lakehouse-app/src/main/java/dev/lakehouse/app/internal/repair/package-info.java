/** Finding and mending damage to a lake. */
@NullMarked
package dev.lakehouse.app.internal.repair;

import org.jspecify.annotations.NullMarked;
