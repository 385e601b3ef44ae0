package dev.lakehouse.core.internal.step;

/** An immutable piece of a source that has landed in bronze, such as one content of one file. */
public interface Segment {
  String name();

  /** Segments rank by the run that landed them. */
  long run();

  String sha256();

  long bytes();

  long records();
}
