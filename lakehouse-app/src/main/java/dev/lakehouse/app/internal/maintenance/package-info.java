/** The commands that change a lake without taking in new input. */
package dev.lakehouse.app.internal.maintenance;
