/**
 * Seeded generators of synthetic input for the examples. Start at {@code SyntheticFiles}. The bytes
 * depend on the order of the calls to {@code Dice}, so moving one changes the output.
 */
@NullMarked
package dev.lakehouse.app.internal.generate;

import org.jspecify.annotations.NullMarked;
