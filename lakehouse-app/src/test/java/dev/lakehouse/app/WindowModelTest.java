package dev.lakehouse.app;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random arrivals against a plain batch GROUP BY, with the late rows worked out by the test itself.
 */
@Tag("sweep")
class WindowModelTest {
  private static final List<String> AGGREGATES =
      List.of(
          "count(*)",
          "sum(value)",
          "median(value)",
          "count(distinct value)",
          "sum(distinct value)",
          "avg(distinct value)",
          "count(distinct id, value) filter (where value > 2)",
          "max(value) - min(value)",
          "sort_array(collect_list(value))");

  static LongStream seeds() {
    return LongStream.rangeClosed(1, Long.getLong("model.seeds", 3));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void windowsEqualABatchOverTheRowsThatWereNotLate(long seed, @TempDir Path folder)
      throws IOException {
    Random random = new Random(seed);
    int slide = List.of(4, 10, 5).get((int) (seed % 3));
    Sensors sensors =
        new Sensors(
            folder,
            Sensors.YAML
                    .replace("size: 10m", "size: 10m, slide: " + slide + "m")
                    .replace(
                        "n: count(*), total: sum(value)",
                        IntStream.range(0, AGGREGATES.size())
                            .mapToObj(i -> "a" + i + ": '" + AGGREGATES.get(i) + "'")
                            .collect(joining(", ")))
                + (seed % 2 == 0 ? "    format: parquet\n    layout: { partition_by: id }\n" : ""));
    List<String> counted = new ArrayList<>();
    List<String> late = new ArrayList<>();
    long watermark = 0;
    int files = 0;
    for (int batch = 0; batch < 6; batch++) {
      long newest = 0;
      for (int left = 1 + random.nextInt(2); left > 0; left--) {
        files++;
        StringBuilder rows = new StringBuilder();
        for (int line = 2; line < 40; line++) {
          long time =
              Sensors.NOON
                  + 420L * batch
                  - (random.nextInt(8) == 0 ? random.nextInt(1500) : random.nextInt(400));
          String id = List.of("a", "b", "").get(random.nextInt(3));
          String value = random.nextInt(6) == 0 ? "" : Integer.toString(random.nextInt(6));
          rows.append(time + "," + id + "," + value + "\n");
          newest = Math.max(newest, time);
          if (time < watermark) {
            late.add("f" + files + ".csv|" + line);
          } else {
            counted.add(
                "(timestamp_seconds("
                    + time
                    + "), "
                    + (id.isEmpty() ? null : "'" + id + "'")
                    + ", "
                    + (value.isEmpty() ? null : value)
                    + ")");
          }
        }
        sensors.put(rows.toString());
      }
      watermark = Math.max(watermark, newest - 300);
      boolean loses = random.nextInt(4) == 0;
      if (loses) {
        Folders.delete(sensors.checkpoint());
      }
      Terminal run = sensors.shop.call("run").exits(0);
      assertThat(run.err().contains("checkpoint")).as(run.err()).isEqualTo(loses && batch > 0);
    }

    Dataset<Row> expected =
        Sessions.workingCopy(TestSpark.session())
            .sql(
                "select window.start, window.end, id, "
                    + String.join(", ", AGGREGATES)
                    + ", window.end <= timestamp_seconds("
                    + watermark
                    + ") from values "
                    + String.join(", ", counted)
                    + " as t(at, id, value) group by window(at, '10 minutes', '"
                    + slide
                    + " minutes'), id");
    assertThat(TestSpark.lines(sensors.table("w")))
        .containsExactlyInAnyOrderElementsOf(TestSpark.lines(expected));
    assertThat(TestSpark.lines(sensors.table("w_late").select("file", "line")))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(late);
  }
}
