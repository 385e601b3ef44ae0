/** Table storage, with a package for each job. */
package dev.lakehouse.core.internal.table;
