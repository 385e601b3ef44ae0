/** What kinds of table and source have in common, and what passes between them. */
package dev.lakehouse.core.internal.step;
