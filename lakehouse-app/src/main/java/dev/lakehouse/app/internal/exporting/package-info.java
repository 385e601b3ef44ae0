/** Brings a published run's exports to files and databases up to date. */
@NullMarked
package dev.lakehouse.app.internal.exporting;

import org.jspecify.annotations.NullMarked;
