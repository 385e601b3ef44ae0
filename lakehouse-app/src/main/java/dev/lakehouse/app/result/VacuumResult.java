package dev.lakehouse.app.result;

import java.nio.file.Path;
import java.util.List;

/**
 * The files that went, or that a dry run found.
 *
 * @param oldestRun the earliest published run that can still be read; 0 if there is none
 */
public record VacuumResult(List<Path> paths, long bytes, long oldestRun) {}
