package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.Lists;
import com.sun.security.auth.module.UnixSystem;
import dev.lakehouse.core.testing.TestFiles;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Headless Chromium, through the WebDriver protocol. For these few requests Selenium would put many
 * jars beside Spark's.
 */
final class Chromium implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final HttpClient http = HttpClient.newHttpClient();
  private final Process driver;
  private String session;

  Chromium(Path folder) throws Exception {
    Path log = folder.resolve("driver.log");
    driver =
        new ProcessBuilder("chromedriver", "--port=0")
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    Matcher started = Pattern.compile("successfully on port ([0-9]+)").matcher("");
    for (int tries = 0; !started.reset(Files.readString(log)).find(); tries++) {
      assertThat(tries).as("chromedriver starts: %s", Files.readString(log)).isLessThan(600);
      Thread.sleep(100);
    }
    List<String> flags =
        Lists.newArrayList(
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-dev-shm-usage",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--user-data-dir=" + folder.resolve("profile"));
    if (new UnixSystem().getUid() == 0) {
      flags.add("--no-sandbox");
    }
    session = "http://127.0.0.1:" + started.group(1) + "/session";
    session +=
        "/"
            + post(
                    "",
                    Map.of(
                        "capabilities",
                        Map.of(
                            "alwaysMatch",
                            Map.of(
                                "goog:chromeOptions",
                                Map.of("args", flags),
                                "goog:loggingPrefs",
                                Map.of("browser", "ALL", "performance", "ALL")))))
                .get("sessionId")
                .asText();
  }

  /** The logs start afresh with each page. */
  void open(Path page, int width, String colorScheme) throws Exception {
    post("/url", Map.of("url", "about:blank"));
    console();
    requests();
    devTools(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", 900, "deviceScaleFactor", 1, "mobile", false));
    devTools(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", colorScheme))));
    post("/url", Map.of("url", page.toUri().toString()));
  }

  JsonNode evaluate(String expression) throws Exception {
    return post("/execute/sync", Map.of("script", "return " + expression, "args", List.of()));
  }

  List<String> console() throws Exception {
    return post("/se/log", Map.of("type", "browser")).findValuesAsText("message");
  }

  /** The addresses that the page has asked for, itself included. */
  List<String> requests() throws Exception {
    List<String> addresses = new ArrayList<>();
    for (JsonNode entry : post("/se/log", Map.of("type", "performance"))) {
      JsonNode event = JSON.readTree(entry.get("message").asText()).get("message");
      if (event.get("method").asText().equals("Network.requestWillBeSent")) {
        addresses.add(event.at("/params/request/url").asText());
      }
    }
    return addresses;
  }

  void screenshot(Path file) throws Exception {
    JsonNode whole =
        evaluate(
            "{x: 0, y: 0, scale: 1, width: innerWidth, height: document.documentElement.scrollHeight}");
    TestFiles.write(
        file,
        devTools("Page.captureScreenshot", Map.of("captureBeyondViewport", true, "clip", whole))
            .get("data")
            .binaryValue());
  }

  @Override
  public void close() {
    List<ProcessHandle> browser = driver.descendants().toList();
    driver.destroyForcibly();
    browser.forEach(ProcessHandle::destroyForcibly);
    browser.forEach(
        process -> process.onExit().completeOnTimeout(process, 2, TimeUnit.SECONDS).join());
  }

  private JsonNode devTools(String command, Map<String, Object> parameters) throws Exception {
    return post("/goog/cdp/execute", Map.of("cmd", command, "params", parameters));
  }

  private JsonNode post(String path, Object body) throws Exception {
    HttpResponse<String> response =
        http.send(
            HttpRequest.newBuilder(URI.create(session + path))
                .timeout(Duration.ofMinutes(2))
                .POST(HttpRequest.BodyPublishers.ofString(JSON.writeValueAsString(body)))
                .build(),
            HttpResponse.BodyHandlers.ofString());
    assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    return JSON.readTree(response.body()).get("value");
  }
}
