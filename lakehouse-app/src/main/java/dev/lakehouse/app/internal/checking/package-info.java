/** Holds a pipeline, its lake and its staged tables to their rules. */
package dev.lakehouse.app.internal.checking;
