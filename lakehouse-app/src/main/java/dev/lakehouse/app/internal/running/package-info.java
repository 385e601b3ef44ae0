/** A run: land, plan, stage, check and commit. */
package dev.lakehouse.app.internal.running;
