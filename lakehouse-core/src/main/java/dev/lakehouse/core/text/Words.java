package dev.lakehouse.core.text;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.Collection;
import java.util.Locale;

/** Numbers and users' text as they appear in messages, the same under every locale. */
public final class Words {
  private static final int QUOTED_LENGTH = 80;
  private static final int MOST_NAMED = 5;

  private Words() {}

  /** Users' text in double quotes: shortened, and on one line. */
  public static String quote(Object text) {
    return '"' + printable(clip(text.toString(), QUOTED_LENGTH)) + '"';
  }

  /** At most {@code length} characters, the last of which marks a cut. */
  public static String clip(String text, int length) {
    if (text.length() <= length || text.codePointCount(0, text.length()) <= length) {
      return text;
    }
    return text.substring(0, text.offsetByCodePoints(0, length - 1)) + "…";
  }

  /** Spells out control characters, so that data cannot steer a terminal or forge a log line. */
  public static String printable(String text) {
    StringBuilder shown = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (c) {
        case '\n' -> shown.append("\\n");
        case '\r' -> shown.append("\\r");
        case '\t' -> shown.append("\\t");
        default ->
            shown.append(
                Character.isISOControl(c)
                    ? String.format(Locale.ROOT, "\\x%02x", (int) c)
                    : String.valueOf(c));
      }
    }
    return shown.toString();
  }

  /** "1 row", "1,200 rows". */
  public static String count(long number, String noun) {
    return number(number) + " " + noun + (number == 1 ? "" : "s");
  }

  public static String number(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  /** A size in decimal units: "1.1 GB". */
  public static String bytes(long bytes) {
    if (bytes < 1000) {
      return bytes + " B";
    }
    int unit = Math.min(4, (int) (Math.log10((double) bytes) / 3));
    return String.format(
        Locale.ROOT, "%.1f %cB", bytes / Math.pow(1000, unit), "kMGT".charAt(unit - 1));
  }

  /** What went wrong with a file, in words; Java often gives only the path. */
  public static String cause(IOException failure) {
    if (failure instanceof AccessDeniedException denied) {
      return "permission denied for " + denied.getFile();
    }
    if (failure instanceof NoSuchFileException missing) {
      return missing.getFile() + " does not exist";
    }
    if (failure instanceof FileAlreadyExistsException existing) {
      return existing.getFile() + " is in the way";
    }
    return requireNonNullElse(failure.getMessage(), failure.getClass().getSimpleName());
  }

  /** The first few of some texts, each in quotes. */
  public static String some(Collection<String> texts) {
    return texts.stream().limit(MOST_NAMED).map(Words::quote).collect(joining(", "))
        + (texts.size() > MOST_NAMED
            ? " and " + number(texts.size() - (long) MOST_NAMED) + " more"
            : "");
  }
}
