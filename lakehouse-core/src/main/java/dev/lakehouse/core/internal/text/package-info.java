/** Finds, compares and suggests names and values in text. */
@NullMarked
package dev.lakehouse.core.internal.text;

import org.jspecify.annotations.NullMarked;
