package dev.lakehouse.app.internal.running;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;

/** This release's version, which the build writes into a resource. */
public final class Release {
  public static final String VERSION = read();

  private Release() {}

  private static String read() {
    try {
      return Resources.toString(Resources.getResource(Release.class, "version.txt"), UTF_8).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
