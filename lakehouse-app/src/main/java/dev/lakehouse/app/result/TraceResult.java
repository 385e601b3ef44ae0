package dev.lakehouse.app.result;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * For a silver table, what became of each record that was asked for. For a gold table, the rows
 * behind those asked for.
 *
 * @param rows each by column, with the values that a lookup gives
 */
public record TraceResult(
    long run, List<String> columns, List<Map<String, @Nullable Object>> rows) {}
