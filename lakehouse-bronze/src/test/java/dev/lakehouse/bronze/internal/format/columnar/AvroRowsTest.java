package dev.lakehouse.bronze.internal.format.columnar;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.bronze.internal.landing.TestBronze;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AvroRowsTest {
  private static final Schema SCHEMA =
      new Schema.Parser()
          .parse(
              """
          {"type": "record", "name": "r", "fields": [
            {"name": "id", "type": "long"},
            {"name": "note", "type": ["null", "string"]},
            {"name": "day", "type": {"type": "int", "logicalType": "date"}},
            {"name": "at", "type": {"type": "long", "logicalType": "timestamp-millis"}},
            {"name": "price", "type": {"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 2}},
            {"name": "tags", "type": {"type": "array", "items": {"type": "map", "values": "double"}}}]}
          """);

  @TempDir Path folder;

  @Test
  void valuesAreReadByTheirLogicalTypesAndTasksStartAtBlocks() throws IOException {
    TestBronze bronze = new TestBronze(folder);
    TestFiles.write(folder.resolve("data/a.avro"), file(3000));
    bronze.land("files: data");

    Dataset<Row> rows = SourceScan.view(bronze.files()).read(TestSpark.session());
    assertThat(bronze.files().get(0).schema().marks()).hasSizeGreaterThan(1);
    assertThat(rows.where("_line = id + 1").count()).isEqualTo(3000);
    assertThat(TestSpark.lines(rows.limit(1)))
        .containsExactly(
            "0|null|1970-01-02|1970-01-01T00:00:01.500Z|-0.02|[{\"k\":2.5}]|a.avro|1|null");
  }

  @Test
  void aFileThatWasCutShortDoesNotLand() throws IOException {
    byte[] whole = file(200);
    for (int lost : List.of(1, 16, 500)) {
      TestFiles.write(folder.resolve("data/a.avro"), Arrays.copyOf(whole, whole.length - lost));
      assertThatThrownBy(() -> new TestBronze(folder).land("files: data"))
          .hasMessageContaining("damaged or cut short, as Avro");
    }
  }

  private static byte[] file(int records) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataFileWriter<GenericRecord> out =
        new DataFileWriter<GenericRecord>(new GenericDatumWriter<>()).create(SCHEMA, bytes)) {
      for (long id = 0; id < records; id++) {
        out.append(
            new GenericRecordBuilder(SCHEMA)
                .set("id", id)
                .set("note", id == 0 ? null : "x".repeat(1000))
                .set("day", 1)
                .set("at", 1500L)
                .set("price", ByteBuffer.wrap(new byte[] {-2}))
                .set("tags", List.of(Map.of("k", 2.5)))
                .build());
      }
    }
    return bytes.toByteArray();
  }
}
