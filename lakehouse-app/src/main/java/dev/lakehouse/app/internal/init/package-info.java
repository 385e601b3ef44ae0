/**
 * Drafts a pipeline from files. A column gets a type only if all of its values have it, so the
 * draft loses no row.
 *
 * <p>{@code FileGroup} sorts the files into sources, {@code TableDraft} reads each group with a
 * {@code ColumnGuess} for each column into a {@code ContractDraft}, and {@code PipelineDraft}
 * writes the YAML.
 */
@NullMarked
package dev.lakehouse.app.internal.init;

import org.jspecify.annotations.NullMarked;
