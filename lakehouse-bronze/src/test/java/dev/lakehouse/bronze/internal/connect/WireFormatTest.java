package dev.lakehouse.bronze.internal.connect;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableMap;
import com.google.common.primitives.Bytes;
import com.google.common.primitives.Ints;
import com.google.common.primitives.Longs;
import com.sun.net.httpserver.HttpServer;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.bronze.internal.format.extract.ExtractLines;
import dev.lakehouse.bronze.internal.format.extract.Messages;
import dev.lakehouse.bronze.internal.format.extract.WireFormat;
import dev.lakehouse.core.internal.database.Unreachable;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.internal.pipeline.Upstream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Lands records as a read of a topic does, and reads them back when the registry has gone. */
class WireFormatTest {
  private static final String SALE =
      """
      {"type": "record", "name": "Sale", "fields": [
        {"name": "price", "type": {"type": "bytes", "logicalType": "decimal", "precision": 38, "scale": 18}},
        {"name": "at", "type": ["null", {"type": "long", "logicalType": "timestamp-micros"}]},
        {"name": "day", "type": {"type": "int", "connect.name": "io.debezium.time.Date"}},
        {"name": "any", "type": {"type": "record", "name": "Any", "connect.name": "io.debezium.data.VariableScaleDecimal",
          "fields": [{"name": "scale", "type": "int"}, {"name": "value", "type": "bytes"}]}},
        {"name": "tags", "type": {"type": "map", "values": {"type": "array", "items": "double"}}}]}
      """;
  private static final String KEY =
      "{\"type\": \"record\", \"name\": \"Key\", \"fields\": [{\"name\": \"id\", \"type\": \"long\"}]}";

  private final Map<String, Object> answers = new ConcurrentHashMap<>();
  private final List<ConsumerRecord<byte[], byte[]>> topic = new ArrayList<>();
  private HttpServer server;
  private Optional<Upstream.Registry> registry;
  @TempDir Path folder;

  @BeforeEach
  void startTheRegistry() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          Object answer = answers.get(exchange.getRequestURI().getPath());
          byte[] body =
              ExtractLines.JSON.writeValueAsBytes(
                  answer == null ? Map.of("error_code", 40403) : answer);
          exchange.sendResponseHeaders(
              answer instanceof Integer status ? status : answer == null ? 404 : 200, body.length);
          exchange.getResponseBody().write(body);
          exchange.close();
        });
    server.start();
    registry =
        Optional.of(
            new Upstream.Registry(
                "http://127.0.0.1:" + server.getAddress().getPort(), Optional.empty()));
  }

  @AfterEach
  void stopTheRegistry() {
    server.stop(0);
  }

  @Test
  void avroKeepsItsDeclaredTypes() throws IOException {
    answers.put("/schemas/ids/200", Map.of("schema", SALE));
    answers.put("/schemas/ids/2", Map.of("schema", KEY));
    send(
        avro(2, KEY, "{\"id\": 7}"),
        avro(
            200,
            SALE,
            """
            {"price": "\\u0001\\u0000\\u0000\\u0000\\u0000\\u0000\\u0000\\u0000\\u0001", "at": {"long": 1700000000000001},
             "day": 19000, "any": {"scale": 1, "value": "A"}, "tags": {"a": [0.5]}}
            """));
    send(avro(2, KEY, "{\"id\": 7}"), null);

    assertThat(read(false, false))
        .containsExactly(
            "{'price':18.446744073709551617,'at':'2023-11-14T22:13:20.000001Z','day':'2022-01-08','any':6.5,'tags':{'a':[0.5]},'_key':'{\\'id\\':7}'}",
            "{'id':7,'_key':'{\\'id\\':7}','_tombstone':true}");
    assertThat(Files.readString(Folders.list(folder).get(0))).contains("timestamp-micros");
  }

  @Test
  void referencesAreFollowed() throws IOException {
    answers.put(
        "/schemas/ids/1",
        Map.of(
            "schema",
            "[\"null\", \"Key\"]",
            "references",
            List.of(Map.of("name", "Key", "subject", "a key", "version", 3))));
    answers.put("/subjects/a key/versions/3", Map.of("schema", KEY));
    send(null, framed(1, new byte[] {2, 14}));

    assertThat(read(false, false)).containsExactly("{'id':7,'_key':null}");
  }

  @Test
  void jsonNeedsNoRegistryAndItsKeysLoseTheirPrefix() throws IOException {
    registry = Optional.empty();
    send(framed(1, bytes("\"ann\"")), framed(3, bytes("{\"n\": 1}")));
    send(framed(200, bytes("\"ann\"")), framed(201, bytes("{\"n\": 2}")));

    assertThat(read(false, false)).containsExactly("{'n':1,'_key':'ann'}", "{'n':2,'_key':'ann'}");
  }

  @Test
  void connectsTypesAreDecodedByAJsonSchema() throws IOException {
    answers.put(
        "/schemas/ids/1",
        Map.of(
            "schemaType",
            "JSON",
            "schema",
            """
            {"properties": {"price": {"oneOf": [{"type": "null"}, {"$ref": "#/definitions/money"}]}},
             "definitions": {"money": {"title": "org.apache.kafka.connect.data.Decimal", "connect.parameters": {"scale": "2"}}}}
            """));
    send(null, framed(1, bytes("{\"price\": \"B88=\"}")));

    assertThat(read(false, false)).containsExactly("{'price':19.99,'_key':null}");
  }

  @Test
  void binaryKeysStayApartWhenTheyAreTrimmed() throws IOException {
    // These longs are also the prefix with the id 1 or 2, and a text of two letters.
    for (int id : List.of(1, 2)) {
      answers.put("/schemas/ids/" + id, Map.of("schema", "\"string\""));
      answers.put("/schemas/ids/" + id + "/versions", List.of(Map.of("subject", "other-key")));
    }
    for (long key : List.of(9L, 10L, 11L, 12L, 13L, 32L, 200L, 0x01046162L, 0x02046162L)) {
      send(Longs.toByteArray(key), bytes("{}"));
    }
    send(bytes(" abc"), bytes("{}"));
    send(bytes("abc "), bytes("{}"));

    assertThat(read(false, false))
        .map(record -> record.replace(" ", ""))
        .doesNotHaveDuplicates()
        .hasSize(11)
        .startsWith("{'_key':'AAAAAAAAAAk='}");
  }

  @Test
  void aValueWithoutItsSchemaStopsTheReadUnlessItIsAdopted() throws IOException {
    answers.put("/schemas/ids/1", Map.of("schemaType", "PROTOBUF", "schema", "message A {}"));
    answers.put("/schemas/ids/3", Map.of("schema", "{"));
    Map<Integer, String> reasons =
        Map.of(
            1,
            "is Protobuf",
            2,
            "schema 2, which the schema registry does not have",
            3,
            "neither valid Avro");
    for (Map.Entry<Integer, String> reason : reasons.entrySet()) {
      topic.clear();
      send(null, framed(reason.getKey(), new byte[] {0, 8, 1}));

      assertThatThrownBy(() -> read(false, false))
          .hasMessageContainingAll(reason.getValue(), "offset 0", "--adopt");
      assertThat(read(false, true))
          .singleElement()
          .asString()
          .startsWith("opaque")
          .contains(reason.getValue());
    }
    answers.replaceAll((path, answer) -> 503);
    answers.put("/schemas/ids/2", 503);
    assertThatThrownBy(() -> read(false, true))
        .isInstanceOf(Unreachable.class)
        .hasMessageContaining("HTTP 503");
    server.stop(0);
    assertThatThrownBy(() -> read(false, true))
        .hasMessageContaining("cannot reach the schema registry");
    registry = Optional.empty();
    assertThatThrownBy(() -> read(false, false)).hasMessageContaining("has no \"schema_registry\"");
  }

  @Test
  void damagedAvroIsABrokenRecordWhateverItsLengthsAskFor() throws IOException {
    answers.put("/schemas/ids/1", Map.of("schema", "\"string\""));
    answers.put("/schemas/ids/2", Map.of("schema", "{\"type\": \"array\", \"items\": \"null\"}"));
    answers.put(
        "/schemas/ids/3",
        Map.of(
            "schema",
            "{\"type\": \"record\", \"name\": \"A\", \"fields\": [{\"name\": \"a\", \"type\": \"A\"}]}"));
    byte[] billion = {-128, -88, -42, -71, 7};
    send(null, framed(1, billion));
    send(null, framed(2, billion));
    send(null, framed(3, billion));
    send(null, framed(1, new byte[] {2, 'a', 'b'}));
    send(null, framed(1, new byte[] {2, 'a'}));

    assertThat(read(false, false))
        .containsExactly(
            WireFormat.DAMAGED,
            WireFormat.DAMAGED,
            WireFormat.DAMAGED,
            WireFormat.DAMAGED,
            "{'value':'a','_key':null}");
  }

  @Test
  void aTombstoneIsDebeziumsDeleteUnlessItFollowsIt() throws IOException {
    String delete = "{\"op\": \"d\", \"before\": {\"id\": 1}, \"source\": {\"lsn\": 5}}";
    send(bytes("{\"id\": 1}"), bytes(delete));
    send(bytes("{\"id\": 1}"), null);
    send(bytes("{\"id\": 2}"), null);
    send(
        bytes(
            "{\"schema\": {\"fields\": [{\"field\": \"day\", \"name\": \"io.debezium.time.Date\"}]}, \"payload\": {\"day\": 1}}"),
        null);
    send(null, null);

    assertThat(read(true, false))
        .satisfiesExactly(
            first ->
                assertThat(first).contains("'id':1,", "'_op':'d'").doesNotContain("_tombstone"),
            second -> assertThat(second).contains("'id':2,", "'_op':'d'", "'_tombstone':true"),
            third -> assertThat(third).contains("'day':'1970-01-02'", "'_op':'d'"));
  }

  private void send(byte[] key, byte[] value) {
    topic.add(new ConsumerRecord<>("t", 0, topic.size(), key, value));
  }

  /** Each record as JSON with single quotes, or its problem. */
  private List<String> read(boolean isDebezium, boolean adopts) throws IOException {
    RecordCells cells =
        new RecordCells(
            new Upstream.Kafka("", "t", ImmutableMap.of(), registry), ReadLimits.DEFAULT, adopts);
    Path file;
    try (ExtractWriter writer = new ExtractWriter(folder, ExtractHead.OF_A_TOPIC)) {
      for (ConsumerRecord<byte[], byte[]> record : topic) {
        writer.add(new RowText().set(cells.of(record)));
      }
      writer.endAt(Position.of("s"));
      writer.keep(cells.takeSchemas());
      file = writer.finish("t").file();
    }
    FileSchema schema =
        new FormatDetector(
                ReadOptionsLoader.of(isDebezium ? Map.of("unwrap", "debezium") : Map.of()))
            .detectExtract(file)
            .get(0);
    List<String> records = new ArrayList<>();
    try (Messages messages = Messages.in(file, schema)) {
      while (messages.next()) {
        records.add(
            messages.object() == null
                ? (messages.isOpaque() ? "opaque: " : "") + messages.problem()
                : messages
                    .object()
                    .remove(List.of("_partition", "_offset", "_timestamp"))
                    .toString()
                    .replace('"', '\'')
                    .replace(",'_tombstone':false", ""));
      }
    }
    assertThat(schema.records()).isEqualTo(records.size());
    return records;
  }

  private static byte[] avro(int id, String schemaText, String json) throws IOException {
    Schema schema = new Schema.Parser().parse(schemaText);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Encoder encoder = EncoderFactory.get().directBinaryEncoder(out, null);
    new GenericDatumWriter<>(schema)
        .write(
            new GenericDatumReader<>(schema)
                .read(null, DecoderFactory.get().jsonDecoder(schema, json)),
            encoder);
    return framed(id, out.toByteArray());
  }

  private static byte[] framed(int id, byte[] payload) {
    return Bytes.concat(new byte[1], Ints.toByteArray(id), payload);
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
