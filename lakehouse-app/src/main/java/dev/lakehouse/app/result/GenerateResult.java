package dev.lakehouse.app.result;

import java.nio.file.Path;
import java.util.List;

/** The files of synthetic input that {@code generate} wrote. */
public record GenerateResult(List<Path> files) {}
