/** Writes values and messages as the command line does, for a program that prints results. */
@NullMarked
package dev.lakehouse.core.text;

import org.jspecify.annotations.NullMarked;
