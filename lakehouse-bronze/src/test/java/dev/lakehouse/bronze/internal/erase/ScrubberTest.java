package dev.lakehouse.bronze.internal.erase;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.ImmutableSetMultimap;
import com.google.common.collect.Iterables;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.TestReader;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.bronze.internal.format.extract.ExtractLines;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestPacks;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.core.testing.TestTraces;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.apache.spark.sql.Encoders;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ScrubberTest {
  private static final String CSV =
      "id,note\nANN,first\nBOB,\"two\nlines\"\nANN,\"hers\ntoo\"\nANNA,é\nbroken,ANN,x\nCY,last\nANN,end";
  private static final ErasedSubjects ANN =
      ErasedSubjects.empty("salt").plus(ImmutableSetMultimap.of("person", "ANN"));
  private static final String WORD = "(?<![A-Z])ANN(?![A-Z])";

  @TempDir Path folder;

  static Stream<Arguments> files() throws IOException {
    ByteArrayOutputStream bzip2 = new ByteArrayOutputStream();
    try (OutputStream out = new BZip2CompressorOutputStream(bzip2)) {
      out.write(CSV.getBytes(UTF_8));
    }
    String rest = "3 BOB, 7 ANNA, 9 CY";
    String events =
        "{\"op\":\"c\",\"source\":{},\"after\":{\"id\":\"ANN\"}}\n{\"op\":\"d\",\"source\":{},\"before\":{\"id\":\"ANN\"}}\n{\"op\":\"c\",\"source\":{},\"after\":{\"id\":\"BOB\"}}";
    return Stream.of(
        file("CSV", CSV, rest),
        file("CRLF", CSV.replace("\n", "\r\n"), rest),
        file("CR", CSV.replace("\n", "\r"), rest),
        file("two-letter delimiter", CSV.replace(",", "||"), rest, "delimiter", "||"),
        file(
            "a mark, and no header", "\ufeffANN,1\nBOB,2\n", "2 BOB", "header", List.of("id", "n")),
        file("all of it", "id,n\nANN,1\n", ""),
        arguments("UTF-16", CSV.getBytes(StandardCharsets.UTF_16), rest, Map.of()),
        arguments("UTF-16LE", ("\ufeff" + CSV).getBytes(StandardCharsets.UTF_16LE), rest, Map.of()),
        arguments("Latin-1", CSV.getBytes(ISO_8859_1), rest, Map.of()),
        arguments("gzip", TestPacks.gzip(CSV.getBytes(UTF_8)), rest, Map.of()),
        arguments("zstd", TestPacks.zstd(CSV.getBytes(UTF_8)), rest, Map.of()),
        arguments("bzip2", bzip2.toByteArray(), rest, Map.of()),
        arguments(
            "zip",
            TestPacks.zip(Map.of("a.csv", CSV, "b.csv", "id,note\nDI,x\n", "README", "Hello")),
            rest + ", 2 DI",
            Map.of()),
        file(
            "JSON Lines",
            "{\"id\":\"ANN\",\"ANN\":\"1.000\"}\n{\"id\":\"BOB\"}\n{\"id\":\"ANN\",\n{\"id\":\"CY\"}",
            "2 BOB, 4 CY"),
        file("Debezium", events, "3 BOB", "unwrap", "debezium"),
        file(
            "the row before a change",
            events
                + "\n{\"op\":\"u\",\"source\":{},\"before\":{\"id\":\"ANN\"},\"after\":{\"id\":\"CY\"}}"
                + "\n{\"schema\":{},\"payload\":{\"op\":\"u\",\"source\":{},\"before\":{\"id\":[\"ANN\"]},\"after\":{\"id\":\"DI\"}}}",
            "3 BOB",
            "unwrap",
            "debezium"),
        file(
            "wrapped",
            "{\"page\":1,\"rows\":[{\"id\":\"ANN\"}]}\n{\"rows\":[{\"id\":\"BOB\"},{\"id\":\"ANN\"}],\"n\":2}",
            "2 BOB",
            "records",
            "rows"),
        file(
            "extract",
            "{\"lakehouse_extract\":\"rows\",\"columns\":[{\"name\":\"id\",\"kind\":\"text\"}]}\n[\"ANN\"]\n[\"BOB\"]\n[\"ANN\"]\n[\"CY\"]\n{\"subject\":\"s\"}\n",
            "2 BOB, 4 CY"),
        file(
            "topic",
            ExtractLines.JSON.writeValueAsString(ExtractHead.OF_A_TOPIC)
                + "\n"
                + message(5, "ANN", events.lines().toList().get(1))
                + message(6, "ANN", null)
                + message(7, "BOB", events.lines().toList().get(2))
                + "{\"subject\":\"s\"}\n",
            "7 BOB",
            "unwrap",
            "debezium"),
        arguments(
            "workbook",
            TestPacks.workbook(
                Map.of(
                    "People",
                    row(0, 1)
                        + row(2, 3)
                        + row(4, 5)
                        + "<row r='9'><c t='s'><v>6</v></c>"
                        + TestPacks.textCell("a&#13;b")
                        + "</row>"
                        + row(2, 5)),
                List.of("id", "note", "ANN", "from ANN", "BOB", "both&#13;have it", "CY"),
                false),
            "3 BOB, 9 CY",
            Map.of()));
  }

  static Stream<Arguments> nestedSubjects() {
    return Stream.of(
        file(
            "nested",
            "{\"id\":[\"ANN\"]}\n{\"id\":{\"of\":[1,{\"x\":\"ANN\"}]}}\n{\"id\":{\"ANN\":1}}\n{\"id\":[\"ANNA\"]}\n{\"id\":\"['ANN']\"}",
            "4 [\"ANNA\"]"),
        file("nested in a cell", "id,n\n{ANN},1\n\"[\"\"ANN\"\"]\",2\nBOB,3\n", "4 BOB"));
  }

  static Stream<Arguments> xml() throws IOException {
    String xml =
        "<?xml version='1.0'?>\r\n<all>é<r\r\nid='ANN'/><r id='BOB'>😀</r>\r\n<r><id k='1'>ANN</id>\r\n</r>\r\n<r id='CY'/></all>";
    Map<String, String> keys = Map.of("records", "r");
    String filler = "<other a='é'>x &amp; y\r\n</other>".repeat(5000);
    return Stream.of(
        arguments("XML", xml.getBytes(UTF_8), "3 BOB, 6 CY", keys),
        arguments(
            "long XML",
            xml.replace("<all>", "<all>" + filler).getBytes(UTF_8),
            "5003 BOB, 5006 CY",
            keys),
        arguments("XML in UTF-16", xml.getBytes(StandardCharsets.UTF_16), "3 BOB, 6 CY", keys),
        arguments(
            "XML in a zip", TestPacks.zip(Map.of("a.xml", "\ufeff" + xml)), "3 BOB, 6 CY", keys),
        file("all records of XML", "<all><title/><r id='ANN'/></all>", "", "records", "r"),
        file("one record of XML", "<r id='ANN'/>", ""));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource({"files", "nestedSubjects", "xml"})
  void theOtherRecordsKeepTheirLinesAndNoTraceIsLeft(
      String kind, byte[] bytes, String rest, Map<String, ?> keys) throws IOException {
    assertThat(scrubbed(TestFiles.write(folder.resolve("in"), bytes), keys)).isEqualTo(rest);
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc", "avro"})
  void rowsKeepTheirNumbersThroughTwoErasures(String format) throws IOException {
    Path file = folder.resolve("in");
    List<String> ids = List.of("ANN", "BOB", "ANN", "CY", "DI", "ANN");
    if (format.equals("avro")) {
      Schema schema = SchemaBuilder.record("r").fields().requiredString("id").endRecord();
      try (DataFileWriter<Object> out =
          new DataFileWriter<>(new GenericDatumWriter<>()).create(schema, file.toFile())) {
        for (String id : ids) {
          out.append(new GenericRecordBuilder(schema).set("id", id).build());
        }
      }
    } else {
      TestSpark.session()
          .createDataset(ids, Encoders.STRING())
          .selectExpr(
              "value as id",
              "array(named_struct('of', value, 'none', cast(null as int))) as parts",
              "map(1, 2.5) as m",
              "timestamp'1500-01-01 10:00:00.123456' as t",
              "date'2024-02-29' as d",
              "cast(array() as array<int>) as e")
          .coalesce(1)
          .write()
          .format(format)
          .save(folder.resolve("written").toString());
      Files.move(Iterables.getLast(Folders.list(folder.resolve("written"))), file);
    }

    assertThat(scrubbed(file, Map.of())).isEqualTo("2 BOB, 4 CY, 5 DI");

    ReadOptions options = ReadOptionsLoader.of(Map.of());
    Path once = folder.resolve("out");
    scrubber(ANN.plus(ImmutableSetMultimap.of("person", "CY")), Optional.empty(), "id")
        .scrub(
            new Scrubber.Reading(
                "raw", options, "in", once, new FormatDetector(options).detect("in", once)),
            List.of(),
            folder.resolve("twice"));
    assertThat(records(BronzeFile.inPlace("in", folder.resolve("twice"), options)))
        .isEqualTo("2 BOB, 5 DI");
  }

  @Test
  void anyElementsCanGoFromAnArrayAndLeaveValidJsonAndTrueMarks() throws IOException {
    for (int going = 1; going < 32; going++) {
      for (String comma : List.of(",", " ,\n  ")) {
        List<String> elements = new ArrayList<>();
        List<String> rest = new ArrayList<>();
        for (int i = 0; i < 5; i++) {
          boolean goes = (going >> i & 1) == 1;
          elements.add("{\"id\":\"" + (goes ? "ANN" : "P" + i) + "\",\"of\":[1, 2]}");
          if (!goes) {
            rest.add((comma.equals(",") ? 1 : i + 1) + " P" + i);
          }
        }
        String array = "[" + String.join(comma, elements) + "]";
        for (Map<String, String> keys :
            List.of(Map.of("format", "json"), Map.of("records", "rows"))) {
          Path file =
              TestFiles.write(
                  folder.resolve("in"),
                  keys.containsKey("format") ? array : "{\"rows\":" + array + ",\"n\":5}");

          assertThat(scrubbed(file, keys)).isEqualTo(String.join(", ", rest));
          assertThat(new ObjectMapper().readTree(folder.resolve("out").toFile()).findValues("id"))
              .hasSameSizeAs(rest);
        }
      }
    }
  }

  @Test
  void theOtherRecordsKeepTheNotationThatAnErasedOneSettled() throws IOException {
    Path file = TestFiles.write(folder.resolve("in"), "id,day\nANN,13/01/2024\nBOB,02/01/2024\n");
    Scrubber.Reading reading = reading(file, Map.of());

    FileSchema after =
        scrubber(ANN, Optional.empty(), "id")
            .scrub(reading, List.of(), folder.resolve("out"))
            .orElseThrow()
            .schemas()
            .get(0);

    assertThat(after.verdicts().get("day"))
        .isEqualTo(reading.schemas().get(0).verdicts().get("day"));
    assertThat(after.verdicts().get("day").dateProblem()).isEmpty();
  }

  @Test
  void aSheetThatOnlyAnotherSourceReadsLosesItsRowsToo() throws IOException {
    Path file =
        TestFiles.write(
            folder.resolve("in"),
            TestPacks.workbook(
                Map.of("People", row(0, 1) + row(2, 3) + row(4, 3), "Notes", row(1, 3) + row(4, 4)),
                List.of("id", "note", "ANN", "x", "BOB"),
                false));
    Scrubber.Reading notes = reading(file, Map.of("sheet", "Notes"));

    Optional<Scrubber.Scrubbed> copy =
        scrubber(ANN, Optional.empty(), "id")
            .scrub(
                new Scrubber.Reading("other", notes.options(), "in", file, notes.schemas()),
                List.of(reading(file, Map.of("sheet", "People"))),
                folder.resolve("out"));

    assertThat(copy.orElseThrow().records()).isZero();
    assertThat(TestTraces.textOf(folder.resolve("out")))
        .doesNotContainPattern(WORD)
        .contains("BOB");
  }

  @Test
  void aRecordGoesWithItsOtherSubjectsUnlessItIsTheWholeFile() throws IOException {
    String booking = "{\"guests\":[{\"id\":\"BOB\"},{\"id\":\"ANN\"}]}";
    Scrubber scrubber =
        scrubber(ANN, Optional.of(new Expansion.Explode("guests", false)), "guests.id");
    Path lines =
        TestFiles.write(
            folder.resolve("lines"),
            booking + "\n{\"guests\":[{\"id\":\"ANN\"}]}\n{\"guests\":[]}\n");
    Path whole = TestFiles.write(folder.resolve("whole"), booking);

    Scrubber.Scrubbed copy =
        scrubber.scrub(reading(lines, Map.of()), List.of(), folder.resolve("out")).orElseThrow();

    assertThat(List.of(copy.records(), copy.shared())).containsExactly(2L, 1L);
    assertThatThrownBy(
            () -> scrubber.scrub(reading(whole, Map.of()), List.of(), folder.resolve("out")))
        .hasMessageContaining("all of them would go");
  }

  @Test
  void aSubjectIsFoundWhereItsPathMeetsAnArrayOrAValue() throws IOException {
    Path file =
        TestFiles.write(
            folder.resolve("in"),
            """
        {"who":[{"id":"BOB"},{"id":"ANN"}]}
        {"who":"ANN"}
        {"who":{"id":"BOB","friend":"ANN"}}
        {"who":[{"friend":"ANN"}]}
        """);

    assertThat(
            scrubber(ANN, Optional.empty(), "who.id")
                .scrub(reading(file, Map.of()), List.of(), folder.resolve("out"))
                .orElseThrow()
                .lines())
        .containsExactlyInAnyOrder(1L, 2L);
  }

  @Test
  void aCopyThatReadsOtherwiseIsRefused() throws IOException {
    // Without the record between them, the two stray quotes would pair up.
    Path file =
        TestFiles.write(
            folder.resolve("in"), "id,note\nBOB,\"open\nANN,\"hers\"\nshut\"\nDI,\"x\"\n");

    assertThatThrownBy(() -> scrubbed(file, Map.of("quote", "\"")))
        .hasMessageContaining("would be read otherwise");
  }

  /** The lines and ids of what is left, by the schemas that the ledger would have. */
  private String scrubbed(Path file, Map<String, ?> keys) throws IOException {
    Path copy = folder.resolve("out");
    Folders.delete(copy);
    Scrubber.Reading reading = reading(file, keys);
    List<FileSchema> schemas =
        scrubber(ANN, Optional.empty(), "id")
            .scrub(reading, List.of(), copy)
            .orElseThrow()
            .schemas();
    assertThat(TestTraces.textOf(file)).containsPattern(WORD);
    assertThat(TestTraces.textOf(copy) + schemas).doesNotContainPattern(WORD);
    String records =
        records(BronzeFile.of("in", copy, Files.size(copy), BronzeFile.Origin.NOT_LANDED, schemas));
    assertThat(records(BronzeFile.inPlace("in", copy, reading.options())))
        .as("when it is surveyed again")
        .isEqualTo(records);
    return records;
  }

  /** Reads from each mark to the next, as tasks do. */
  private static String records(List<BronzeFile> members) throws IOException {
    List<String> records = new ArrayList<>();
    for (BronzeFile member : members) {
      int before = records.size();
      try (Rows rows =
          SourceScan.text(List.of(member), List.of(WantedColumn.text("id", "id"))).rows()) {
        for (List<Object> row = rows.next(); row != null; row = rows.next()) {
          records.add(row.get(2) + " " + row.get(0));
        }
      }
      assertThat(records).hasSize(before + (int) member.records());
      if (member.format() == Dialect.Format.DELIMITED || member.format() == Dialect.Format.JSON) {
        assertThat(
                TestReader.read(member.copy(), member.schema()).stream()
                    .map(read -> read.line() + " " + read.fields().get(0)))
            .containsExactlyElementsOf(records.subList(before, records.size()));
      }
    }
    return String.join(", ", records);
  }

  private static Scrubber scrubber(
      ErasedSubjects subjects, Optional<Expansion> explode, String field) {
    return new Scrubber(
        new SubjectSearch(List.of(subjects)),
        List.of(
            new Identifier(
                "person",
                "raw",
                List.of(field),
                explode,
                "string",
                (text, notation) -> Optional.empty())),
        new KeySearch(List.of(subjects), List.of()));
  }

  private static Scrubber.Reading reading(Path file, Map<String, ?> keys) throws IOException {
    ReadOptions options = ReadOptionsLoader.of(keys);
    return new Scrubber.Reading(
        "raw",
        options,
        "in",
        file,
        new FormatDetector(options, /* markSpacing= */ 1).detect("in", file));
  }

  private static Arguments file(String kind, String text, String rest, Object... keys) {
    Map<String, Object> options = new HashMap<>();
    for (int i = 0; i < keys.length; i += 2) {
      options.put((String) keys[i], keys[i + 1]);
    }
    return arguments(kind, text.getBytes(UTF_8), rest, options);
  }

  private static String row(int first, int second) {
    return "<row><c t='s'><v>" + first + "</v></c><c t='s'><v>" + second + "</v></c></row>";
  }

  private static String message(int offset, String key, String value) throws IOException {
    return ExtractLines.JSON.writeValueAsString(
            Arrays.asList("0", "" + offset, "2024-01-01T00:00:00Z", key, value, null))
        + "\n";
  }
}
