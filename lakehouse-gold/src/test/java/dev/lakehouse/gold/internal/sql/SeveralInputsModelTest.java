package dev.lakehouse.gold.internal.sql;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.spark.QueryShape;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlScope;
import dev.lakehouse.core.internal.step.Change;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Changes several inputs of a random query at once. Each update must equal a rebuild. */
class SeveralInputsModelTest {
  private static final StructType COLUMNS = StructType.fromDDL("k int, g string, v long");
  private static final int STEPS = 3;

  private final SparkSession spark = Sessions.workingCopy(TestSpark.session());
  @TempDir Path folder;
  private RandomQuery draw;
  private int serial;

  @Test
  void anUpdateGivesTheRowsOfARebuild() throws Exception {
    // The tables are tiny, so most of the time would go into compiling.
    spark.conf().set("spark.sql.codegen.wholeStage", false);
    spark.conf().set("spark.sql.adaptive.enabled", false);
    spark.conf().set("spark.sql.shuffle.partitions", 1);
    int first = Integer.getInteger("model.first", 0);
    int seeds = Integer.getInteger("model.seeds", 5) - first;
    int updates = 0;
    for (int seed = first; seed < first + seeds; seed++) {
      updates += updatesFor(seed);
    }
    System.out.printf("%d of %d changes were updates%n", updates, seeds * STEPS);
    assertThat(updates).isGreaterThan(seeds * STEPS / 2);
  }

  private int updatesFor(int seed) throws Exception {
    draw = new RandomQuery(new Random(seed * 7919L + 1_000_003));
    GoldTable table;
    List<String> followed;
    do {
      table = table(draw.sql());
      Map<String, StructType> schemas = Maps.toMap(RandomQuery.TABLES, any -> COLUMNS);
      Set<String> hindered =
          QueryShape.obstacles(table.parsed(), schemas, SqlAnalyzer.of(spark)).keySet();
      followed = RandomQuery.TABLES.stream().filter(name -> !hindered.contains(name)).toList();
    } while (followed.size() < 2);

    Map<String, TableFiles> files = new HashMap<>();
    Map<String, List<Row>> lastFile = new HashMap<>();
    Map<String, TableFiles> settled = new HashMap<>();
    for (String name : RandomQuery.TABLES) {
      // A table without settled rows is written again whole, as a small keyed one is.
      boolean isWhole = draw.random().nextInt(5) == 0;
      settled.put(name, write(name, rows(isWhole ? 0 : 10)));
      lastFile.put(name, rows(isWhole ? 12 : 2));
      files.put(name, joined(settled.get(name), write(name, lastFile.get(name))));
    }
    TableFiles published = new SqlMart(table).stage(spark, read(files), fresh()).files();
    Map<String, TableFiles> earlier = Map.copyOf(files);

    int updates = 0;
    for (int step = 1; step <= STEPS; step++) {
      Map<String, Change.Versions> changed = new LinkedHashMap<>();
      for (String name : followed) {
        List<Row> rows = lastFile.get(name);
        if (draw.random().nextBoolean() && !rows.isEmpty()) {
          rows.remove(draw.pick(rows));
        }
        rows.addAll(rows(draw.random().nextInt(2)));
        // The last step is a rollback of all inputs.
        TableFiles next =
            step == STEPS ? earlier.get(name) : joined(settled.get(name), write(name, rows));
        changed.put(name, new Change.Versions(files.put(name, next), next));
      }
      Optional<StagedTable> update =
          new SqlUpdate(
                  spark,
                  table,
                  published,
                  read(files),
                  changed,
                  draw.random().nextBoolean() ? 0 : SqlUpdate.SMALL_BYTES)
              .stage(Long.MAX_VALUE, fresh());
      StagedTable result =
          update.isPresent() ? update.get() : new SqlMart(table).stage(spark, read(files), fresh());
      published = result.all();
      assertThat(SparkTable.read(spark, published).collectAsList())
          .as("seed %d, step %d, changing %s: %s", seed, step, followed, table.sql())
          .containsExactlyInAnyOrderElementsOf(
              table.parsed().in(spark, read(files)).collectAsList());
      updates += update.isPresent() ? 1 : 0;
    }
    return updates;
  }

  private static GoldTable table(String sql) {
    ImmutableList<String> inputs = ImmutableList.copyOf(RandomQuery.TABLES);
    return new GoldTable(
        "result",
        sql,
        inputs,
        Storage.plain(TableFormat.PARQUET),
        Expectations.NONE,
        "",
        Optional.empty(),
        inputs,
        SqlScope.NONE);
  }

  private Map<String, Dataset<Row>> read(Map<String, TableFiles> files) {
    return Maps.toMap(files.keySet(), name -> SparkTable.read(spark, files.get(name)));
  }

  private List<Row> rows(int count) {
    return Stream.generate(
            () ->
                RowFactory.create(
                    draw.pick(Arrays.asList(0, 1, 2, 3, 4, 5, 6, 7, null)),
                    draw.pick(Arrays.asList("tea", "jam", "", null)),
                    draw.pick(Arrays.asList(0L, 1L, 2L, 3L, 4L, 5L, null))))
        .limit(count)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private TableFiles write(String name, List<Row> rows) throws IOException {
    return new TableSink(spark, COLUMNS, Storage.plain(TableFormat.PARQUET), folder.resolve(name))
        .stage(spark.createDataFrame(rows, COLUMNS).coalesce(1), name)
        .files();
  }

  private static TableFiles joined(TableFiles one, TableFiles other) {
    return one.with(Stream.concat(one.files().stream(), other.files().stream()).toList());
  }

  private Path fresh() {
    return folder.resolve("step" + serial++);
  }
}
