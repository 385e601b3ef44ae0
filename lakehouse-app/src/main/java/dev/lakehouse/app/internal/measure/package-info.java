/**
 * Measures what queries and layouts cost. Start at {@code Advisor} for {@code advise}, and at
 * {@code Objectives} for {@code objectives}.
 */
@NullMarked
package dev.lakehouse.app.internal.measure;

import org.jspecify.annotations.NullMarked;
