/** Work on several files at once: on threads, or on a cluster's executors. */
package dev.lakehouse.core.internal.parallel;
