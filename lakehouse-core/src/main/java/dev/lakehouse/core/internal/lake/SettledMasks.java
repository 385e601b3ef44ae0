package dev.lakehouse.core.internal.lake;

import dev.lakehouse.core.internal.lake.Documents.Required;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;

/**
 * The masks whose clear values a lake is known not to hold outside bronze. This is the stored form.
 * If it is lost, the run log decides again.
 */
public record SettledMasks(@Required Set<String> columns) {

  public static SettledMasks of(Lake lake) {
    return Documents.ifSound(file(lake), SettledMasks.class).orElse(new SettledMasks(Set.of()));
  }

  public void save(Lake lake) throws IOException {
    if (!equals(of(lake))) {
      Documents.write(file(lake), new SettledMasks(new TreeSet<>(columns)));
    }
  }

  private static Path file(Lake lake) {
    return lake.internal().resolve("masks.json");
  }
}
