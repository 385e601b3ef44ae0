package dev.lakehouse.bronze.internal.unpack;

import com.google.common.collect.ImmutableMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Files that operating systems, editors and downloads leave beside data. */
public final class Artifacts {
  private static final ImmutableMap<Pattern, String> KINDS =
      ImmutableMap.of(
          name(".*[:\uf03a]Zone\\.Identifier(:\\$DATA)?"), "a Windows download marker",
          name("~\\$.*|.*~|#.*#|.*\\.swp"), "an editor's lock or backup file",
          name(".*\\.(part|partial|crdownload|download|filepart|tmp|_COPYING_)"),
              "an unfinished copy",
          name("_SUCCESS|_temporary|_(started|committed)_[0-9]+|_(common_)?metadata|.*\\.crc"),
              "a job's marker file",
          name("Thumbs\\.db|desktop\\.ini|__MACOSX"), "a file manager's own file",
          name("\\..*"), "a hidden file");

  private Artifacts() {}

  /** What a file or folder of this name is, if it is not data. */
  public static Optional<String> kindOf(String name) {
    return KINDS.entrySet().stream()
        .filter(kind -> kind.getKey().matcher(name).matches())
        .map(Map.Entry::getValue)
        .findFirst();
  }

  private static Pattern name(String regex) {
    return Pattern.compile(regex, Pattern.CASE_INSENSITIVE | Pattern.DOTALL);
  }
}
