/**
 * What the commands of {@code Lakehouse} return. Read these records, and do not make them: a
 * release may add components.
 */
@NullMarked
package dev.lakehouse.app.result;

import org.jspecify.annotations.NullMarked;
