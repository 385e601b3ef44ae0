package dev.lakehouse.core.internal.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.core.text.Secrets;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.net.URLDecoder;
import java.sql.SQLException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Where a database is, and how to log in. Its text form holds no password.
 *
 * @param timeout how long the server may be silent once it has been reached
 */
public record Database(String url, ImmutableMap<String, String> login, Duration timeout) {
  public static final Duration USUAL_TIMEOUT = Duration.ofMinutes(10);
  public static final String USER = "user";
  public static final String PASSWORD = "password";

  private static final Pattern USER_INFO =
      Pattern.compile(
          "^(jdbc:(?:postgresql|mariadb|mysql)://)([^:/?@]+)(?::((?:(?![?&]\\w+=).)*))?@");
  private static final Pattern SECRET =
      Pattern.compile(
          "(?i)([?&;]\\w*(?:password|pwd|secret|token)\\w*=|^jdbc:oracle:\\w+:[^/@]+/)((?<=/).*(?=@)|[^&;]*)");

  /** PostgreSQL divides its parameters by & alone. */
  private static final Pattern POSTGRES_SECRET =
      Pattern.compile("(?<=[?&])((?:ssl)?password)=([^&]*)&?");

  private static final Pattern ADDRESS =
      Pattern.compile("jdbc:[\\w:]+//[\\w.:,\\[\\]-]+(/[\\w.-]*)?(?=[?;]|$)|jdbc:\\w+");

  /**
   * Empty if the text is no JDBC URL, and none such as {@code postgresql://host/db}. Passwords
   * leave the URL where its form is known, since a driver may log it.
   */
  public static Optional<Database> of(String given, Map<String, String> login, Duration timeout) {
    String url =
        given
            .strip()
            .replaceFirst("^postgres(ql)?://", "jdbc:postgresql://")
            .replaceFirst("^(mariadb|mysql)://", "jdbc:$0");
    if (!url.matches("(?s)jdbc:\\w+:.+")) {
      return Optional.empty();
    }
    Map<String, String> all = new LinkedHashMap<>();
    Matcher user = USER_INFO.matcher(url);
    if (user.find()) {
      all.put(USER, decode(user.group(2).replace("+", "%2B")));
      Optional.ofNullable(user.group(3))
          .ifPresent(text -> all.put(PASSWORD, decode(text.replace("+", "%2B"))));
      url = user.group(1) + url.substring(user.end());
    }
    if (Vendor.of(url) == Vendor.POSTGRES) {
      POSTGRES_SECRET
          .matcher(url)
          .results()
          .forEach(found -> all.put(found.group(1), decode(found.group(2))));
      url = POSTGRES_SECRET.matcher(url).replaceAll("").replaceFirst("[?&]$", "");
    }
    all.putAll(login);
    Database database = new Database(url, ImmutableMap.copyOf(all), timeout);
    database.secrets().forEach(Secrets::learn);
    return Optional.of(database);
  }

  public Vendor vendor() {
    return Vendor.of(url);
  }

  /** The passwords, wherever they were given. */
  public List<String> secrets() {
    return Stream.concat(
            Maps.filterKeys(login, key -> !key.equals(USER)).values().stream(),
            SECRET.matcher(url).results().map(found -> found.group(2)))
        .filter(secret -> !secret.isEmpty())
        .toList();
  }

  /** What a driver has said, on one line and without a password, however short. */
  public String wordsOf(Throwable failure) {
    Throwable first =
        failure instanceof SQLException batch
            ? requireNonNullElse(batch.getNextException(), failure)
            : failure;
    String words = requireNonNullElse(first.getMessage(), first.getClass().getSimpleName());
    if (first.getCause() instanceof IOException network) {
      words += " (" + network.getClass().getSimpleName() + ")";
    }
    words = words.replace(url, toString());
    for (String secret : secrets()) {
      // As a whole word, or the gaps in a sentence would spell a short one.
      words =
          words.replaceAll(
              "(?<![A-Za-z0-9])" + Pattern.quote(secret) + "(?![A-Za-z0-9])",
              Matcher.quoteReplacement(Secrets.HIDDEN));
    }
    return Words.printable(Words.clip(words.replaceAll("\\s+", " ").strip(), 400))
        .replaceFirst("\\.?$", ".");
  }

  /** The kind, host and name, without any parameter. */
  @Override
  public String toString() {
    Matcher address = ADDRESS.matcher(url);
    return address.lookingAt() ? address.group() : "jdbc";
  }

  /** Undoes the escapes of a URL, if the text has valid ones. */
  public static String decode(String text) {
    try {
      return URLDecoder.decode(text, UTF_8);
    } catch (IllegalArgumentException notEncoded) {
      return text.replace("%2B", "+");
    }
  }
}
