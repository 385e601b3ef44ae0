/**
 * The HTML page. {@link dev.lakehouse.app.internal.report.Report} gathers a record for each
 * section, and the templates of the same package show them. All text reaches the page through the
 * templates, which escape it.
 */
@NullMarked
package dev.lakehouse.app.internal.report;

import org.jspecify.annotations.NullMarked;
