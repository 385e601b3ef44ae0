/** Damage to a lake's files, and the cause of a failure in words for its user. */
package dev.lakehouse.core.internal.failure;
