package dev.lakehouse.core.internal.pipeline;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * One test of a pipeline, as its file has it.
 *
 * @param document its number among the YAML documents of that file, from 0
 * @param place the file and the line
 */
public record ProjectTest(
    String name, Path file, int document, String place, ImmutableList<Step> steps) {
  /**
   * One run.
   *
   * @param given by source or table
   * @param expected by table
   * @param blocked whether the tables' expectations must block it: "true", "false", or some words
   *     of the reason. Empty to leave them out
   */
  public record Step(
      String place,
      ImmutableMap<String, Given> given,
      ImmutableMap<String, Expected> expected,
      Optional<Instant> now,
      Optional<String> blocked) {}

  /** Some rows, or else files. */
  public record Given(ImmutableList<ObjectNode> rows, ImmutableList<Path> files) {}

  /**
   * {@code counts} has the number of {@code rows}, or of the records that were {@code quarantined}
   * and so on.
   */
  public record Expected(
      String place, Optional<ImmutableList<ObjectNode>> rows, ImmutableMap<String, Long> counts) {}

  /** The names that any step gives. */
  public Set<String> given() {
    return steps.stream().flatMap(step -> step.given().keySet().stream()).collect(toImmutableSet());
  }

  public List<Path> givenFiles() {
    return steps.stream()
        .flatMap(step -> step.given().values().stream())
        .flatMap(given -> given.files().stream())
        .toList();
  }
}
