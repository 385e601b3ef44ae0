package dev.lakehouse.app.result;

import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/**
 * The files that were taken out of their sources, or put back.
 *
 * @param sharing the purged files whose copies stay, because another landing has the same bytes
 * @param run the one in which a purge has built the {@code rebuilt} tables anew
 * @param deleted the folders of the dropped tables that a purge has deleted
 * @param environments those from which a purge has taken the files too
 */
public record RetractResult(
    Map<String, String> sourceOfFile,
    Set<String> sharing,
    OptionalLong run,
    List<String> rebuilt,
    List<String> deleted,
    Set<String> environments,
    List<String> warnings) {}
