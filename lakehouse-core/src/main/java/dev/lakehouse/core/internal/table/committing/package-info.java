/** Makes staged tables the current ones, and checks and cleans what was committed. */
package dev.lakehouse.core.internal.table.committing;
