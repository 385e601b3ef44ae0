package dev.lakehouse.core.internal.loader;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.hash.Hashing;
import dev.lakehouse.core.internal.lake.Documents;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A lake's note that a run has parsed and analyzed a pipeline's SQL without finding a mistake.
 * Loading Spark's parser takes as long as all the rest of a quick command. The note can be lost or
 * damaged at no other cost.
 *
 * @param digest of the pipeline and of Spark's version
 * @param inputs the tables that each query reads, by a hash of its text
 */
record CheckedSql(String release, String digest, Map<String, List<String>> inputs) {
  CheckedSql {
    requireNonNull(release);
    requireNonNull(digest);
    requireNonNull(inputs);
  }

  /** A store is not asked, since that takes longer than it saves. */
  static Optional<CheckedSql> in(Path lake, String release, String digest) {
    return Optional.of(lake)
        .filter(root -> isQuick(root) && Files.isReadable(Lake.checkedSql(root)))
        .flatMap(root -> Documents.ifSound(Lake.checkedSql(root), CheckedSql.class))
        .filter(checked -> checked.release().equals(release) && checked.digest().equals(digest));
  }

  void keepIn(Path lake) throws IOException {
    if (isQuick(lake) && in(lake, release, digest).isEmpty()) {
      Documents.write(Lake.checkedSql(lake), this);
    }
  }

  private static boolean isQuick(Path lake) {
    return FileIO.of(lake).has(Capability.CHEAP_LOOKUPS);
  }

  static String hash(String text) {
    return Hashing.sha256().hashString(text, UTF_8).toString();
  }
}
