package dev.lakehouse.app.result;

import java.util.List;

/**
 * A rollback, which is a run of its own.
 *
 * @param restored the earlier run whose tables it brought back
 */
public record RollbackResult(long run, long restored, List<String> warnings) {}
