/**
 * What earlier releases did otherwise, as far as it takes the pipeline to tell: which of their
 * tables must be built again, and how they hashed, masked and described them.
 */
package dev.lakehouse.app.internal.migration;
