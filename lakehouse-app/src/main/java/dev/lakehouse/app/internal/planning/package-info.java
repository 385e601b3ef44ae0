/** Decides what a run does to each table. */
package dev.lakehouse.app.internal.planning;
