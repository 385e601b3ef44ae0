/** SQL's types and errors. */
package dev.lakehouse.core.internal.sql;
