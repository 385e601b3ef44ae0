/** Reads the documents of a lake's earlier formats as those of the present one. */
package dev.lakehouse.core.internal.migration;
