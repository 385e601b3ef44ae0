package dev.lakehouse.app.internal.checking;

import com.google.common.collect.Maps;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.text.Words;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The rules that hold a silver table without {@code max_drop} or {@code max_quarantined}. They stop
 * only what is hardly ever meant: an export that was cut short, or a delivery that does not fit.
 */
final class DefaultGates {

  private DefaultGates() {}

  /** Returns how each gate is missed, by the key of the rule that would replace it. */
  static Map<String, String> misses(Expectations.Rules own, Gate.Figures figures) {
    Map<String, String> misses = new LinkedHashMap<>();
    if (own.maxQuarantined().isEmpty()) {
      quarantine(figures).ifPresent(miss -> misses.put("max_quarantined", miss));
    }
    if (own.maxDrop().isEmpty()) {
      drop(figures).ifPresent(miss -> misses.put("max_drop", miss));
    }
    return misses;
  }

  /** Returns how a snapshot deletes too much, as the rest of a sentence that names the table. */
  private static Optional<String> drop(Gate.Figures figures) {
    return figures.measures().drops().stream()
        .filter(
            snapshot ->
                isMost(snapshot.deleted(), snapshot.rowsBefore())
                    || (snapshot.deleted() > 0 && snapshot.deleted() == snapshot.rowsBefore()))
        .findFirst()
        .map(
            snapshot ->
                Gate.deletion(snapshot)
                    + (snapshot.isOverwrite()
                        ? ". If the file was cut short, deliver it whole."
                        : ". If the export is incomplete, deliver the rest or retract it.")
                    + " If that is meant, add expect: { max_drop: 100% } to the table for one run.");
  }

  /** Returns how too much is quarantined, as the rest of a sentence that names the table. */
  private static Optional<String> quarantine(Gate.Figures figures) {
    RowAccount account = figures.account();
    if (account == null) {
      return Optional.empty();
    }
    return figures.measures().batches().stream()
        .flatMap(batch -> misfit(batch).stream())
        .findFirst()
        .or(() -> emptied(figures, account))
        .map(
            miss ->
                miss
                    + ". The commonest reason: "
                    + account.reasons().stream()
                        .map(RowAccount.Reason::summary)
                        .filter(summary -> !RowAccount.Reason.isWaiting(summary))
                        .findFirst()
                        .orElseThrow()
                    + ". Correct the input or the contract, or retract the file. If that is meant, say how much may fail, as in expect: { max_quarantined: 100% }.");
  }

  private static Optional<String> misfit(StepResult.Batch batch) {
    if (isMost(batch.failed(), batch.read())) {
      return Optional.of(
          Gate.share(batch.failed(), batch.read(), "new row")
              + " are quarantined. They are from "
              + Words.some(batch.files()));
    }
    Set<String> files =
        Maps.filterValues(batch.whollyFailed(), rows -> rows >= RowAccount.FEWEST_FOR_A_SHARE)
            .keySet();
    return files.isEmpty()
        ? Optional.empty()
        : Optional.of("every record of " + Words.some(files) + " is quarantined");
  }

  /** A table may also end empty because its rows are deleted, filtered or retracted. */
  private static Optional<String> emptied(Gate.Figures figures, RowAccount now) {
    RowAccount before = figures.accountBefore();
    if (before == null || figures.rowsBefore() == 0 || figures.rows() > 0) {
      return Optional.empty();
    }
    long failed =
        Math.max(
            now.failed() - before.failed(),
            figures.measures().batches().stream().mapToLong(StepResult.Batch::failed).sum());
    long meant = now.deleted() + now.filtered() - before.deleted() - before.filtered();
    return failed > Math.max(0, meant)
        ? Optional.of(
            "it would lose all its rows to the quarantine, and has "
                + Words.number(figures.rowsBefore()))
        : Optional.empty();
  }

  private static boolean isMost(long part, long whole) {
    return whole >= RowAccount.FEWEST_FOR_A_SHARE && 2 * part > whole;
  }
}
