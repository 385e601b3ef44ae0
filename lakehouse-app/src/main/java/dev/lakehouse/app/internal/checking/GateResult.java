package dev.lakehouse.app.internal.checking;

import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.internal.lake.RunRecord.Check;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * How tables fared against their {@code expect}.
 *
 * @param objections why the run cannot publish
 */
public record GateResult(List<Check> checks, List<String> objections, List<String> warnings) {
  public static GateResult of(List<GateResult> parts) {
    return new GateResult(
        parts.stream().flatMap(part -> part.checks.stream()).toList(),
        parts.stream().flatMap(part -> part.objections.stream()).toList(),
        parts.stream().flatMap(part -> part.warnings.stream()).toList());
  }

  public boolean passes() {
    return objections.isEmpty();
  }

  /**
   * Every rule that was checked. For a table that stays as it is, the other rules' results still
   * hold.
   */
  public List<Check> checksAfter(Plan plan) {
    Stream<Check> earlier =
        plan.published().stream()
            .flatMap(run -> run.checks().stream())
            .filter(
                check ->
                    plan.kept().containsKey(check.table())
                        || plan.leftBehind().containsKey(check.table()));
    return latest(
        Stream.concat(
            earlier,
            checks.stream().filter(check -> !plan.leftBehind().containsKey(check.table()))));
  }

  /** Returns the last result of each rule. */
  public static List<Check> latest(Stream<Check> checks) {
    Map<List<Object>, Check> latest = new LinkedHashMap<>();
    checks.forEach(
        check -> latest.put(List.of(check.table(), check.rule(), check.blocks()), check));
    return List.copyOf(latest.values());
  }

  GateResult warning(Optional<String> message) {
    return new GateResult(
        checks, objections, Stream.concat(warnings.stream(), message.stream()).toList());
  }
}
