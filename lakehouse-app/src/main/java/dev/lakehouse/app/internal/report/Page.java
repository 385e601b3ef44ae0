package dev.lakehouse.app.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import com.google.common.io.Resources;
import com.samskivert.mustache.Mustache;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.Base64;

/** An HTML page that holds its own style and scripts, and is forbidden to fetch anything. */
record Page(
    String title, String release, String style, String script, String scriptHash, String body) {
  /** The version is that of the POM. */
  private static final String CHART_LIBRARY =
      "/META-INF/resources/webjars/chart.js/4.5.1/dist/chart.umd.min.js";

  private static final Mustache.Compiler TEMPLATES =
      Mustache.compiler()
          .nullValue("")
          .emptyStringIsFalse(true)
          .withLoader(name -> new StringReader(resource(name + ".html")));

  static String of(String title, String release, Object content) {
    String script =
        resource(CHART_LIBRARY).replaceFirst("//# sourceMappingURL=.*", "") + resource("page.js");
    byte[] hash = Hashing.sha256().hashString(script, UTF_8).asBytes();
    String scriptHash = Base64.getEncoder().encodeToString(hash);
    String body = TEMPLATES.compile(resource("report.html")).execute(content);
    Page page = new Page(title, release, resource("page.css"), script, scriptHash, body);
    return TEMPLATES.compile(resource("page.html")).execute(page);
  }

  /** A browser hashes a script after it has made the line ends alike. */
  private static String resource(String name) {
    try {
      return Resources.toString(Resources.getResource(Page.class, name), UTF_8)
          .replace("\r\n", "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
