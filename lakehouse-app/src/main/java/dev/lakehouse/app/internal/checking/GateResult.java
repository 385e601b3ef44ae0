package dev.lakehouse.app.internal.checking;

import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.internal.lake.RunRecord.Check;
import dev.lakehouse.core.text.Words;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * How tables fared against their {@code expect}.
 *
 * @param notes the warnings that are about no rule
 * @param examples for a missed check, a sentence with its first rows. Later runs take the check
 *     over, and may hide more, so it is kept apart
 */
public record GateResult(List<Check> checks, List<String> notes, Map<Check, String> examples) {
  public static final GateResult NONE = new GateResult(List.of(), List.of());

  public GateResult(List<Check> checks, List<String> notes) {
    this(checks, notes, Map.of());
  }

  public static GateResult of(List<GateResult> parts) {
    Map<Check, String> examples = new HashMap<>();
    parts.forEach(part -> examples.putAll(part.examples));
    return new GateResult(
        parts.stream().flatMap(part -> part.checks.stream()).toList(),
        parts.stream().flatMap(part -> part.notes.stream()).toList(),
        examples);
  }

  /** Why the run cannot publish. */
  public List<String> objections() {
    return misses(true, " is blocked: ").toList();
  }

  public List<String> warnings() {
    return Stream.concat(misses(false, ": "), notes.stream()).toList();
  }

  private Stream<String> misses(boolean blocks, String verb) {
    return checks.stream()
        .filter(check -> check.blocks() == blocks && check.miss() != null)
        .map(
            check ->
                "Table "
                    + Words.quote(check.table())
                    + verb
                    + check.miss()
                    + examples.getOrDefault(check, ""));
  }

  public boolean passes() {
    return objections().isEmpty();
  }

  /**
   * Every rule that was checked. For a table that stays as it is, the other rules' results still
   * hold.
   */
  public List<Check> checksAfter(Plan plan) {
    Predicate<Check> isLeft = check -> plan.leftBehind().containsKey(check.table());
    Stream<Check> earlier =
        plan.published().stream()
            .flatMap(run -> run.checks().stream())
            .filter(isLeft.or(check -> plan.kept().containsKey(check.table())));
    return latest(Stream.concat(earlier, checks.stream().filter(isLeft.negate())));
  }

  /** Returns the last result of each rule. */
  public static List<Check> latest(Stream<Check> checks) {
    Map<List<Object>, Check> latest = new LinkedHashMap<>();
    checks.forEach(
        check -> latest.put(List.of(check.table(), check.rule(), check.blocks()), check));
    return List.copyOf(latest.values());
  }
}
