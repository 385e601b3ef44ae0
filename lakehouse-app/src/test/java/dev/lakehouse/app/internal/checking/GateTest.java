package dev.lakehouse.app.internal.checking;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.step.StepResult.Batch;
import dev.lakehouse.core.testing.TestFiles;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GateTest {
  private static final Instant NOW = Instant.parse("2024-03-01T12:00:00Z");
  private static final Gate GATE = new Gate(NOW);

  /** Of 100 records, 10 are quarantined. Half of those are among the 20 of one new file. */
  private static final Gate.Figures FIGURES =
      new Gate.Figures(
          90,
          120,
          account(100, 10),
          null,
          new Measures(
              Map.of("price", 9L),
              Map.of("at", "2024-03-01T09:00:00Z"),
              List.of(new Batch(List.of("b.csv"), 20, 5, 5, Map.of(), 15, Map.of("price", 3L))),
              List.of()));

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          max_quarantined: 25%     |
          max_quarantined: 10      |
          max_quarantined: 9       | 10 of 100 rows (10.0%) are quarantined, and max_quarantined is 9. The commonest reason: price is bad.
          max_quarantined: 24%     | 5 of 20 new rows (25.0%) are quarantined, and max_quarantined is 24%. They are from "b.csv".
          min_rows: 90             |
          min_rows: 91             | it would have 90 rows, and min_rows is 91.
          max_rows: 90             |
          max_rows: 89             | it would have 90 rows, and max_rows is 89.
          max_drop: 25%            |
          max_drop: 29             | it would lose 30 of 120 rows (25.0%), and max_drop is 29.
          max_null: { price: 20% } |
          max_null: { price: 9 }   |
          max_null: { price: 8 }   | "price" is null in 9 of 90 rows (10.0%), and max_null is 8.
          max_null: { price: 19% } | "price" is null in 3 of 15 new rows (20.0%), and max_null is 19%. They are from "b.csv".
          max_age: { at: 3h }      |
          max_age: { at: 2h }      | its newest "at" is 3 hours old, and max_age is 2 hours.
          max_age: { day: 2h }     | "day" has no value up to now
          """)
  void eachRuleHoldsAtItsBoundAndBlocksOrWarnsBeyondIt(String rule, String miss) {
    GateResult blocking = GATE.judge(table(rule), FIGURES);
    GateResult warning = GATE.judge(table("warn: { " + rule + " }"), FIGURES);

    assertThat(blocking.warnings()).isEmpty();
    assertThat(warning.passes()).isTrue();
    assertThat(blocking.checks())
        .singleElement()
        .matches(check -> check.blocks() && (check.miss() == null) == (miss == null));
    if (miss == null) {
      assertThat(blocking.objections()).isEmpty();
      assertThat(warning.warnings()).isEmpty();
    } else {
      assertThat(blocking.objections())
          .singleElement()
          .asString()
          .startsWith("Table \"t\" is blocked: " + miss);
      assertThat(warning.warnings()).singleElement().asString().startsWith("Table \"t\": " + miss);
    }
  }

  @ParameterizedTest
  @CsvSource({"9, 9, is EMPTY: every record is quarantined", "100, 20, gains no row from"})
  void aContractThatFitsNoRecordIsNeverSilent(long read, long quarantined, String warning) {
    Measures measures =
        new Measures(
            Map.of(),
            Map.of(),
            List.of(new Batch(List.of("b.csv"), 9, 9, 9, Map.of("b.csv", 9L), 0, Map.of())),
            List.of());
    Gate.Figures figures =
        new Gate.Figures(read - quarantined, 0, account(read, quarantined), null, measures);

    assertThat(GATE.judge(table("max_rows: 100"), figures).warnings())
        .singleElement()
        .asString()
        .contains(warning, "max_quarantined: 5%");
    assertThat(GATE.judge(table("max_quarantined: 1"), figures).warnings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          min_rows: 0                  | 10  | 5  | 5  | 0  |
          min_rows: 0                  | 9   | 9  | 9  | 9  |
          min_rows: 0                  | 10  | 6  | 6  | 0  | 6 of 10 new rows (60.0%) are quarantined
          min_rows: 0                  | 10  | 10 | 5  | 0  |
          min_rows: 0                  | 500 | 10 | 10 | 10 | every record of "b.csv" is quarantined
          warn: { max_quarantined: 5 } | 10  | 6  | 6  | 0  | 6 of 10 new rows
          max_quarantined: 100%        | 10  | 10 | 10 | 10 |
          """)
  void byDefaultMostOfADeliveryMustPass(
      String rule, long read, long quarantined, long failed, long inOneFile, String miss) {
    Batch batch =
        new Batch(
            List.of("b.csv"), read, quarantined, failed, Map.of("b.csv", inOneFile), 0, Map.of());
    Measures measures = new Measures(Map.of(), Map.of(), List.of(batch), List.of());

    assertMiss(
        GATE.judge(table(rule), new Gate.Figures(900, 900, account(1000, 100), null, measures)),
        miss);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          min_rows: 0    | 0 | 0  |
          min_rows: 0    | 8 | 9  |
          min_rows: 0    | 2 | 2  | would delete 2 of 2 rows
          min_rows: 0    | 5 | 10 |
          min_rows: 0    | 6 | 10 | would delete 6 of 10 rows
          max_drop: 100% | 2 | 2  |
          """)
  void byDefaultASnapshotMustKeepMostRows(String rule, long deleted, long before, String miss) {
    StepResult.Drop drop = new StepResult.Drop(List.of("b.csv"), deleted, before);
    Measures measures = new Measures(Map.of(), Map.of(), List.of(), List.of(drop));

    assertMiss(
        GATE.judge(
            table(rule),
            new Gate.Figures(before - deleted, before, account(20, 0), null, measures)),
        miss);
  }

  @Test
  void byDefaultATableMayEndEmptyButNotThroughTheQuarantine() {
    Measures unmeasured = new Measures(Map.of(), Map.of(), List.of(), List.of());
    Function<RowAccount, GateResult> after =
        now ->
            GATE.judge(
                table("min_rows: 0"), new Gate.Figures(0, 2, now, account(3, 1), unmeasured));

    assertMiss(after.apply(account(3, 3)), "would lose all its rows to the quarantine");
    assertMiss(after.apply(account(1, 1)), null);
    assertMiss(after.apply(account(6, 2).withKeys(0, 2, 2, 2, 0)), null);
  }

  private static void assertMiss(GateResult result, String miss) {
    if (miss == null) {
      assertThat(result.objections()).isEmpty();
    } else {
      assertThat(result.objections()).singleElement().asString().contains(miss, "100%");
      assertThat(result.checks()).anyMatch(check -> check.blocks() && check.miss() != null);
    }
  }

  @Test
  void aKeptTableIsHeldToItsAgeAlone() {
    Table table = table("min_rows: 5, max_age: { at: 4h }");
    Map<String, TableRecord> kept =
        Map.of(
            "t",
            new TableRecord(
                null, null, null, 1, null, 0, 0, 0, 0, null, null, FIGURES.measures().newest()));

    assertThat(GATE.judgeKept(List.of(table), kept).passes()).isTrue();
    assertThat(new Gate(NOW.plusSeconds(7200)).judgeKept(List.of(table), kept).objections())
        .singleElement()
        .asString()
        .contains("5 hours old");
  }

  private static RowAccount account(long read, long quarantined) {
    List<RowAccount.Reason> reasons = List.of(new RowAccount.Reason("price is bad", quarantined));
    return new RowAccount(
        read,
        read - quarantined,
        quarantined,
        0,
        0,
        0,
        0,
        reasons,
        Map.of(),
        Map.of(),
        Map.of(),
        Map.of(),
        Map.of());
  }

  private Table table(String expect) {
    PipelineFile file =
        TestFiles.pipeline(
            folder,
            """
            pipeline: p
            bronze: { raw: { files: data } }
            silver:
              t:
                from: raw
                columns: { id: string, at: timestamp, day: date, price: double }
                expect: { %s }
            """
                .formatted(expect));
    file.inspect().throwIfAnyMistake();
    return file.pipeline().tables().get(0);
  }
}
