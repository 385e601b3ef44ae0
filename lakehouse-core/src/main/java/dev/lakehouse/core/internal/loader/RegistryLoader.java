package dev.lakehouse.core.internal.loader;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lakehouse.core.internal.database.Database;
import dev.lakehouse.core.internal.pipeline.Upstream;
import dev.lakehouse.core.text.Secrets;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Base64;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Loads a topic's {@code schema_registry}. No message quotes it, since it may hold a password. */
final class RegistryLoader {
  private static final Pattern URL =
      Pattern.compile("(https?://)(?:([^:/@]*)(?::(.*))?@)?([^@?#]*[^@?#/])/*");

  private RegistryLoader() {}

  /** Empty without the key, and after a mistake. */
  static Optional<Upstream.Registry> load(Setting setting, Section source) {
    Section keys = new Section(setting, "\"schema_registry\" of " + source.description(), "url");
    Setting url = keys.require("url", "https://registry:8081");
    Optional<String> user = keys.get(Database.USER).text();
    Optional<String> password = keys.get(Database.PASSWORD).text();
    Matcher parts = URL.matcher(url.text().orElse("").strip());
    if (!parts.matches() || !namesAHost(parts.group(1) + parts.group(4))) {
      if (url.isText()) {
        url.refuse("is not the address of a schema registry. Write one like https://HOST:8081.");
      }
      return Optional.empty();
    }
    Optional.ofNullable(parts.group(3)).ifPresent(Secrets::learn);
    String secret = password.or(() -> decoded(parts.group(3))).orElse("");
    Secrets.learn(secret);
    Optional<String> login =
        user.or(() -> decoded(parts.group(2)))
            .map(name -> Base64.getEncoder().encodeToString((name + ":" + secret).getBytes(UTF_8)));
    login.ifPresent(Secrets::learn);
    if (login.isEmpty() && password.isPresent()) {
      setting.refuse("has a \"password\" but no \"user\". Add one.");
    }
    return Optional.of(
        new Upstream.Registry(parts.group(1) + parts.group(4), login.map("Basic "::concat)));
  }

  private static boolean namesAHost(String url) {
    try {
      URI address = new URI(url);
      return address.getHost() != null && address.getPort() <= 0xffff;
    } catch (URISyntaxException e) {
      return false;
    }
  }

  private static Optional<String> decoded(@Nullable String text) {
    return Optional.ofNullable(text).map(given -> Database.decode(given.replace("+", "%2B")));
  }
}
