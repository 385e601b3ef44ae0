package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.lakehouse.app.result.ColumnProfile;
import dev.lakehouse.app.result.InitResult;
import dev.lakehouse.app.result.LakeDescription;
import dev.lakehouse.app.result.ObjectiveResult;
import dev.lakehouse.app.result.PeekResult;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.app.result.TableDescription.Column;
import dev.lakehouse.app.result.TableDescription.Hidden;
import dev.lakehouse.app.result.TableDescription.RejectedRow;
import dev.lakehouse.app.result.TableDescription.ValueChange;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands that describe files and lakes, as a job calls them. */
class DescribingFromJavaTest {
  @TempDir Path folder;

  @Test
  void peekGivesAFilesDialectRowsAndRejects() throws IOException {
    Path file = TestFiles.write(folder.resolve("a.csv"), "id;city\n1;Oslo\n2;Rome;extra\n3;Bern\n");

    PeekResult result = Lakehouse.peek(file.toString()).get(0);

    assertThat(result.delimiter()).isEqualTo(";");
    assertThat(result.header()).containsExactly("id", "city");
    assertThat(List.of(result.rowCount(), result.rejectedCount())).containsExactly(2L, 1L);
    try (Rows rows = result.rows(1);
        Rows rejected = result.rejected(5)) {
      assertThat(rows.next()).containsExactly("1", "Oslo");
      assertThat(rows.next()).isNull();
      assertThat(rejected.next()).startsWith(3L);
    }
    assertThatThrownBy(() -> Lakehouse.peek(folder.resolve("none.csv").toString()))
        .isInstanceOf(LakehouseException.class)
        .hasMessageContaining("none.csv");
  }

  @Test
  void initDraftsAPipelineForGeneratedFilesAndOverwritesNothing() {
    Path data = folder.resolve("data");
    GenerateOptions options = GenerateOptions.ofSize(20_000).withFiles(2);
    assertThat(Lakehouse.generate("flights", data, options).files())
        .hasSize(2)
        .allMatch(Files::exists);
    TestFiles.write(data.resolve("README.md"), "Synthetic flights");

    InitResult draft = Lakehouse.init(folder, data.toString());

    assertThat(draft.file()).isEqualTo(folder.resolve("pipeline.yaml"));
    assertThat(draft.warnings()).anyMatch(line -> line.contains("README.md"));
    Lakehouse drafted = Lakehouse.load(draft.file());
    assertThat(draft.tables()).isEqualTo(1);
    assertThat(drafted.describe().tables().values())
        .extracting(TableDescription::isSilver)
        .containsExactly(true, false);
    assertThat(drafted.history()).isEmpty();
    assertThat(drafted.objectives()).isEmpty();
    assertThatThrownBy(() -> drafted.describe().tables().get("synthetic_states").rows().get())
        .hasMessageContaining("has not been published");
    assertThatThrownBy(drafted::report).hasMessageContaining("no run to report on");
    assertThatThrownBy(() -> Lakehouse.init(folder, data.toString()))
        .hasMessageContaining("exists already");
    assertThatThrownBy(() -> Lakehouse.generate("wine", data, options))
        .hasMessageContaining("a fixed set of files");
  }

  @Test
  @Tag("sweep")
  void aLakeIsDescribedWithoutItsSensitiveValues() throws IOException {
    Shop shop = Shop.in(folder);
    shop.put("a.csv", "id,item,price\n1,tea,7371\n2,tea,\n3,jam,7371\n4,jam,secret\n");
    shop.define(
        """
        pipeline: shop
        bronze:
          raw: { files: data }
        silver:
          sales:
            from: raw
            columns: { id: string, item: string, price: { type: double, sensitive: true, impute: median } }
        gold:
          totals: { sql: "select item, max(price) as most from sales group by item", expect: { max_rows: 2 } }
        objectives: { fits: { size: gold, max: 1MB } }
        """);
    Lakehouse lakehouse = Lakehouse.load(shop.folder()).withSpark(TestSpark.session());
    lakehouse.run(RunOptions.defaults());
    shop.put("b.csv", "id,item,price\n5,oil,7371\n");
    lakehouse.run(RunOptions.defaults());

    List<RecordedRun> history = Lakehouse.open(shop.lake()).history();
    assertThat(history)
        .extracting(RecordedRun::status, RecordedRun::landed, RecordedRun::changed)
        .containsExactly(
            tuple(RecordedRun.Status.BLOCKED, List.of("b.csv"), List.of()),
            tuple(RecordedRun.Status.PUBLISHED, List.of("a.csv"), List.of("sales", "totals")));
    assertThat(history.get(0).wasBlockedBy("totals")).isTrue();

    LakeDescription lake = lakehouse.describe();
    assertThat(lake.sources().get("raw"))
        .extracting(LakeDescription.LandedFile::records)
        .containsExactly(4L, 1L);
    TableDescription totals = lake.tables().get("totals");
    assertThat(totals.inputs()).containsExactly("sales");
    assertThat(totals.lineage().get(1).from()).containsExactly("sales.price");
    assertThat(totals.rows().get().columns())
        .extracting(Column::name, Column::isHidden)
        .containsExactly(tuple("item", false), tuple("most", true));
    List<List<Object>> rows = new ArrayList<>();
    totals.rows().get().forEach(List.of("item", "MOST"), 10, rows::add);
    assertThat(rows)
        .containsExactlyInAnyOrder(List.of("tea", Hidden.VALUE), List.of("jam", Hidden.VALUE));
    TableDescription sales = lake.tables().get("sales");
    TableDescription.Checked checked = sales.lastChecked().orElseThrow();
    assertThat(checked.valueChanges())
        .contains(new ValueChange("price", "imputed", 1, List.of(Hidden.VALUE)));
    RowAccount account = checked.run().table("sales").orElseThrow().account();
    assertThat(checked.rejectedRows(account.reasons(), 3))
        .extracting(RejectedRow::line, RejectedRow::value)
        .containsExactly(tuple(5L, Hidden.VALUE));
    assertThat(List.of(lake, history, totals.rows().get()).toString()).doesNotContain("7371.0");

    assertThat(Files.readString(lakehouse.report().file()))
        .contains("Run 2 was blocked", "lakehouse retract PIPELINE b.csv --run 2")
        .doesNotContain("7371.0", "7,371", ">7371<", "secret<");
    assertThat(lakehouse.objectives())
        .extracting(ObjectiveResult::name, ObjectiveResult::isMet)
        .containsExactly(tuple("fits", true));
    assertThat(lakehouse.profile("sales", "ITEM").columns())
        .extracting(ColumnProfile::column, ColumnProfile::count, ColumnProfile::distinct)
        .containsExactly(tuple("item", 3L, 2L));
    assertThatThrownBy(() -> lakehouse.advise("sales", "select * from totals"))
        .hasMessageContaining("does not read \"sales\"");
  }
}
