/** Reads the tables of a recorded run. */
package dev.lakehouse.app.internal.reading;
