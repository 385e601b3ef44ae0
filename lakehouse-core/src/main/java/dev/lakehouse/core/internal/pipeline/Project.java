package dev.lakehouse.core.internal.pipeline;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSetMultimap;
import com.google.common.collect.ImmutableTable;
import dev.lakehouse.core.internal.sql.spark.DeclaredFunction;
import dev.lakehouse.core.internal.sql.spark.SqlScope;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;

/**
 * What a pipeline's files say beside its sources and tables.
 *
 * @param files the pipeline file, those that it names, and the folders that its {@code include}
 *     searches
 * @param folder where the relative paths of data start
 * @param scope all its views, and its functions in SQL
 * @param disabled the names that {@code enabled: false} leaves out, in lower case
 * @param descriptions by source, table or history
 * @param sensitivity by gold table and column, what {@code sensitive} says
 * @param refresh by table, the least time between two builds for the sake of the clock
 * @param tags by table, the words by which a run can select it
 * @param equalDigests by table, what {@link Table#digest} was before format 3: first for the
 *     definition as it is spelled, and then for other spellings
 * @param digestsWithLayout by table, what its digest was in the earliest lakes of format 1
 * @param writtenSql by each piece of SQL that has variables, the same before they were expanded
 */
public record Project(
    ImmutableList<Path> files,
    Path folder,
    ImmutableMap<String, DeclaredFunction> functions,
    SqlScope scope,
    ImmutableSet<String> disabled,
    ImmutableMap<String, Descriptions> descriptions,
    ImmutableTable<String, String, Boolean> sensitivity,
    ImmutableMap<String, Duration> refresh,
    ImmutableSetMultimap<String, String> tags,
    ImmutableSetMultimap<String, String> equalDigests,
    ImmutableMap<String, String> digestsWithLayout,
    ImmutableMap<String, String> writtenSql) {
  public Descriptions descriptionsOf(String name) {
    return descriptions.getOrDefault(name, Descriptions.NONE);
  }

  public Optional<Duration> refreshOf(String table) {
    return Optional.ofNullable(refresh.get(table));
  }

  /** SQL with the names of its variables, since their values may be secret. */
  public String asWritten(String sql) {
    String shown = sql;
    for (String expanded :
        writtenSql.keySet().stream()
            .sorted(Comparator.comparingInt(String::length).reversed())
            .toList()) {
      shown = shown.replace(expanded, requireNonNull(writtenSql.get(expanded)));
    }
    return shown;
  }

  public Optional<Boolean> isSensitive(String table, String column) {
    return sensitivity.row(table).entrySet().stream()
        .filter(each -> each.getKey().equalsIgnoreCase(column))
        .map(Map.Entry::getValue)
        .findFirst();
  }
}
