package dev.lakehouse.app.result;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * What mending a lake came to.
 *
 * @param mended each damaged file, and what was done about it
 * @param run the one that published the mended tables
 * @param rebuilt the tables that were built again
 * @param losses what cannot be brought back, in whole sentences
 * @param aside where the damaged files are now
 */
public record RepairResult(
    List<VerifyResult.Damaged> mended,
    OptionalLong run,
    List<String> rebuilt,
    List<String> losses,
    Optional<Path> aside,
    List<String> warnings) {}
