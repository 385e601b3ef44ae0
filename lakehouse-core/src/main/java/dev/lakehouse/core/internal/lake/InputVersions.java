package dev.lakehouse.core.internal.lake;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/**
 * The versions of its inputs that a table's rows were made from. This is a stored form.
 *
 * @param sources the segments that it read of each source
 * @param tables for each table that it read, that table's {@link RunRecord.TableRecord#builtInRun}.
 *     The record of that run has the table's version, and the inputs that it had in turn
 */
public record InputVersions(Map<String, SourceRecord> sources, Map<String, Long> tables) {
  public static final InputVersions NONE = new InputVersions(Map.of(), Map.of());

  public InputVersions {
    sources = ImmutableMap.copyOf(sources);
    tables = ImmutableMap.copyOf(tables);
  }

  /** Returns the versions that a run's sources and tables have, for the named ones. */
  public static InputVersions of(
      List<String> names,
      Map<String, SourceRecord> sources,
      Map<String, RunRecord.TableRecord> tables) {
    return new InputVersions(
        Maps.transformValues(Maps.filterKeys(sources, names::contains), SourceRecord::idle),
        Maps.transformValues(
            Maps.filterKeys(tables, names::contains), RunRecord.TableRecord::builtInRun));
  }

  public boolean covers(List<String> names) {
    return names.stream().allMatch(name -> sources.containsKey(name) || tables.containsKey(name));
  }

  public InputVersions only(List<String> names) {
    return new InputVersions(
        Maps.filterKeys(sources, names::contains), Maps.filterKeys(tables, names::contains));
  }

  public InputVersions withSources(BiFunction<String, SourceRecord, SourceRecord> edit) {
    return new InputVersions(Maps.transformEntries(sources, edit::apply), tables);
  }

  public InputVersions withTables(BiFunction<String, Long, Long> edit) {
    return new InputVersions(sources, Maps.transformEntries(tables, edit::apply));
  }
}
