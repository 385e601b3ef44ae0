package dev.lakehouse.core.text;

import java.util.Comparator;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.regex.Pattern;

/** Takes credentials out of the text that goes to logs, the run log and error messages. */
public final class Secrets {
  /** The names of settings and variables whose values are credentials. */
  public static final String NAMES =
      "(?i)secret|password|token|access[._]?key|account[._]key|encryption[._-](provided-)?key";

  private static final Pattern NAME = Pattern.compile(NAMES);
  private static final Pattern ASSIGNED =
      Pattern.compile(
          "(?i)([?&](?:sig|x-amz-(?:signature|credential|security-token))=|\\bfs\\.[\\w.-]{0,200}?(?:secret|token|access\\.key|account\\.key)[\\w.:-]{0,200}=)[^\\s&'\",]+");
  private static final Pattern USER_AND_PASSWORD =
      Pattern.compile("(\\b(?:s3a?|abfss?)://)[^\\s:/@]+:[^\\s@]{1,200}@");

  /** A shorter value would be found in ordinary words. */
  private static final int SHORTEST = 8;

  public static final String HIDDEN = "[hidden]";

  /** Longest first, since one may hold another. */
  private static final Set<String> KNOWN =
      new ConcurrentSkipListSet<>(
          Comparator.comparingInt(String::length)
              .reversed()
              .thenComparing(Comparator.naturalOrder()));

  static {
    for (String name : Set.of("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN")) {
      learn(name, System.getenv().getOrDefault(name, ""));
    }
  }

  private Secrets() {}

  /** Notes the value of a setting, if its name is that of a credential and it names no class. */
  public static void learn(String name, String value) {
    if ((name.contains(".") || name.startsWith("AWS_"))
        && NAME.matcher(name).find()
        && !value.startsWith("org.apache.")) {
      learn(value);
    }
  }

  /** Notes a credential. */
  public static void learn(String secret) {
    if (secret.strip().length() >= SHORTEST) {
      KNOWN.add(secret.strip());
    }
  }

  public static String hide(String text) {
    String shown = text;
    for (String secret : KNOWN) {
      shown = shown.replace(secret, HIDDEN);
    }
    shown = ASSIGNED.matcher(shown).replaceAll("$1" + HIDDEN);
    return USER_AND_PASSWORD.matcher(shown).replaceAll("$1" + HIDDEN + "@");
  }
}
