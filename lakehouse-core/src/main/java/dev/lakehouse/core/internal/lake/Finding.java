package dev.lakehouse.core.internal.lake;

import dev.lakehouse.core.internal.failure.Damage;
import java.nio.file.Path;
import org.apache.commons.io.function.IOConsumer;

/**
 * Damage that a check of the whole lake has found, and how to mend it.
 *
 * @param remedy what mending does, as the rest of a sentence that starts with "repair"
 */
public record Finding(Damage damage, String remedy, IOConsumer<Salvage> mend) {

  /** A file whose second copy is sound. */
  public static Finding restoring(Damage damage, Path copy) {
    return new Finding(
        damage,
        "restores it from its second copy",
        salvage -> salvage.restore(damage.file(), copy));
  }

  /** A file or folder that the lake can do without. */
  public static Finding settingAside(Damage damage, Path path) {
    return new Finding(damage, "sets it aside", salvage -> salvage.setAside(path));
  }
}
