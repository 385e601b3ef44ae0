package dev.lakehouse.app.result;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * The pipeline file that {@code init} wrote.
 *
 * @param warnings what was skipped or guessed, each as a line to show
 * @param urlVariable the environment variable that you must set to the database's URL, since that
 *     has a password
 */
public record InitResult(
    Path file, int tables, List<String> warnings, Optional<String> urlVariable) {}
