/** Reads the files in which a database's rows and a topic's records have landed. */
@NullMarked
package dev.lakehouse.bronze.internal.format.extract;

import org.jspecify.annotations.NullMarked;
