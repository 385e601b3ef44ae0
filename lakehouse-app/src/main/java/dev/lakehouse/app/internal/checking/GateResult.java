package dev.lakehouse.app.internal.checking;

import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.internal.lake.RunRecord.Check;
import dev.lakehouse.core.text.Words;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * How tables fared against their {@code expect}.
 *
 * @param notes the warnings that are about no rule
 */
public record GateResult(List<Check> checks, List<String> notes) {
  public static final GateResult NONE = new GateResult(List.of(), List.of());

  public static GateResult of(List<GateResult> parts) {
    return new GateResult(
        parts.stream().flatMap(part -> part.checks.stream()).toList(),
        parts.stream().flatMap(part -> part.notes.stream()).toList());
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
        .map(check -> "Table " + Words.quote(check.table()) + verb + check.miss());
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
