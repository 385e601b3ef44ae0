package dev.lakehouse.app.result;

import java.nio.file.Path;

/** The page that {@code report} wrote. */
public record ReportResult(Path file) {}
