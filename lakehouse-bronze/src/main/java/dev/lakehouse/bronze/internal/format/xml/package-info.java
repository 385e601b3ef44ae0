/** Reads the records of XML as trees. */
@NullMarked
package dev.lakehouse.bronze.internal.format.xml;

import org.jspecify.annotations.NullMarked;
