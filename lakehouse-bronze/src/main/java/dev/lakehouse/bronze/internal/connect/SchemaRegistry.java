package dev.lakehouse.bronze.internal.connect;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.google.common.base.Suppliers;
import com.google.common.net.UrlEscapers;
import dev.lakehouse.bronze.internal.format.extract.ExtractLines;
import dev.lakehouse.core.internal.database.Unreachable;
import dev.lakehouse.core.internal.pipeline.Upstream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.apache.avro.NameValidator;
import org.apache.avro.Schema;

/** Asks a registry with Confluent's REST API for schemas, each once in a read. */
final class SchemaRegistry {
  private static final Duration PATIENCE = Duration.ofSeconds(20);
  private static final int SCHEMA_NOT_FOUND = 40403;
  private static final int MOST_REFERENCES = 1000;

  /** The client follows no redirect, so the password goes to no other server. */
  private static final Supplier<HttpClient> HTTP =
      Suppliers.memoize(
          () ->
              HttpClient.newBuilder()
                  .version(HttpClient.Version.HTTP_1_1)
                  .connectTimeout(PATIENCE)
                  .build());

  /**
   * A schema as it lands in bronze.
   *
   * @param type AVRO, JSON or PROTOBUF
   * @param references the Avro schemas that it needs, each after those that it needs itself
   */
  record Registered(String type, String schema, List<String> references) {
    /** Empty if it is not valid Avro. Registries take names and defaults that Avro refuses. */
    Optional<Schema> parseAvro() {
      Schema.Parser parser =
          new Schema.Parser(NameValidator.NO_VALIDATION).setValidateDefaults(false);
      try {
        references.forEach(parser::parse);
        return Optional.of(parser.parse(schema));
      } catch (RuntimeException invalid) {
        return Optional.empty();
      }
    }
  }

  private final Upstream.Registry registry;
  private final Map<String, JsonNode> answers = new HashMap<>();

  SchemaRegistry(Upstream.Registry registry) {
    this.registry = registry;
  }

  /** Empty if the registry says that it has none with this id. */
  Optional<Registered> schema(int id) throws IOException {
    JsonNode answer = get("/schemas/ids/" + id);
    if (answer.path("error_code").asInt() == SCHEMA_NOT_FOUND) {
      return Optional.empty();
    }
    String type = answer.path("schemaType").asText("AVRO");
    List<String> references = new ArrayList<>();
    if (type.equals("AVRO")) {
      addReferences(answer, new HashSet<>(), references);
    }
    return Optional.of(new Registered(type, schemaIn(answer, "schema " + id), references));
  }

  /** Whether all of a schema's subjects are those of values, or of other topics' keys. */
  boolean isOfOthers(int id, String topic) throws IOException {
    List<String> subjects = get("/schemas/ids/" + id + "/versions").findValuesAsText("subject");
    return !subjects.isEmpty()
        && subjects.stream()
            .allMatch(
                subject ->
                    subject.endsWith("-value")
                        || (subject.endsWith("-key")
                            && !subject.replaceFirst("^:.*:", "").equals(topic + "-key")));
  }

  @Override
  public String toString() {
    return "the schema registry at " + quote(registry.url());
  }

  private void addReferences(JsonNode answer, Set<String> seen, List<String> schemas)
      throws IOException {
    for (JsonNode reference : answer.path("references")) {
      String subject = reference.path("subject").asText();
      String path =
          "/subjects/"
              + UrlEscapers.urlPathSegmentEscaper().escape(subject)
              + "/versions/"
              + reference.path("version").asInt()
              + "?deleted=true";
      if (seen.size() < MOST_REFERENCES && seen.add(path)) {
        JsonNode referred = get(path);
        addReferences(referred, seen, schemas);
        String schema = schemaIn(referred, "subject " + quote(subject));
        if (!schemas.contains(schema)) {
          schemas.add(schema);
        }
      }
    }
  }

  private String schemaIn(JsonNode answer, String wanted) throws Unreachable {
    if (!answer.path("schema").isTextual()) {
      throw new Unreachable(
          this
              + " gives no schema when it is asked for "
              + wanted
              + ". Check \"schema_registry\".");
    }
    return answer.path("schema").asText();
  }

  /** No message quotes an answer, which may repeat the login. */
  private JsonNode get(String path) throws IOException {
    JsonNode known = answers.get(path);
    if (known != null) {
      return known;
    }
    HttpResponse<byte[]> response = send(path);
    int status = response.statusCode();
    if (status == 401 || status == 403) {
      throw new Unreachable(
          this
              + " refuses the login (HTTP "
              + status
              + "). Check the user and the password of \"schema_registry\".");
    }
    if (status != 200 && status != 404) {
      throw new Unreachable(
          this
              + " answers with HTTP "
              + status
              + ". Check \"schema_registry\", and that it is up.");
    }
    JsonNode answer;
    try {
      answer = ExtractLines.JSON.readTree(response.body());
    } catch (JacksonException notJson) {
      answer = JsonNodeFactory.instance.objectNode();
    }
    answers.put(path, answer);
    return answer;
  }

  private HttpResponse<byte[]> send(String path) throws IOException {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(registry.url() + path))
            .timeout(PATIENCE)
            .header("Accept", "application/vnd.schemaregistry.v1+json, application/json");
    registry.authorization().ifPresent(login -> request.header("Authorization", login));
    try {
      return HTTP.get()
          .sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray())
          .get(2 * PATIENCE.toSeconds(), TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("landing was cancelled");
    } catch (ExecutionException | TimeoutException e) {
      throw new Unreachable(
          "cannot reach "
              + this
              + " ("
              + requireNonNullElse(e.getCause(), e).getClass().getSimpleName()
              + "). Check \"schema_registry\", and that it is up.");
    }
  }
}
