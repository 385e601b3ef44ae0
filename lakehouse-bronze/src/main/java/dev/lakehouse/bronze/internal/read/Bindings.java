package dev.lakehouse.bronze.internal.read;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multimaps;
import dev.lakehouse.bronze.internal.scan.Dialect;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Verdict;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.internal.text.Words;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** How wanted columns find their values in each file, and what stands in the way. */
final class Bindings {
  private static final int MOST_UNSETTLED = 10;

  private final List<WantedColumn> columns;
  private final Map<List<String>, Header> headers = new HashMap<>();

  Bindings(List<WantedColumn> columns) {
    this.columns = columns;
  }

  Header header(List<String> names) {
    return headers.computeIfAbsent(names, Header::new);
  }

  /** The code of each column's notation in this file. */
  String notations(BronzeFile file) {
    Notation usual = file.format() == Dialect.Format.DELIMITED ? Notation.UNSEEN : Notation.TYPED;
    StringBuilder codes = new StringBuilder();
    columns.forEach(
        column -> codes.append(verdict(file, column).map(Verdict::notation).orElse(usual).code()));
    return codes.toString();
  }

  /** If the files are sensitive, none of their values is quoted. */
  List<String> problems(List<BronzeFile> files, boolean isSensitive) {
    ListMultimap<String, String> filesByProblem = LinkedListMultimap.create();
    Map<List<Object>, List<String>> byHeader = new HashMap<>();
    for (BronzeFile file : files) {
      if (!file.isJson() && !file.header().isEmpty()) {
        byHeader
            .computeIfAbsent(
                List.of(file.header(), file.hasPaths()), key -> missing(file, isSensitive))
            .forEach(problem -> filesByProblem.put(problem, file.name()));
      }
    }
    Stream<String> missing =
        Multimaps.asMap(filesByProblem).entrySet().stream()
            .map(
                problem ->
                    "File "
                        + Words.quote(problem.getValue().get(0))
                        + (problem.getValue().size() > 1
                            ? ", like "
                                + Words.count(problem.getValue().size() - 1L, "other file")
                                + ", "
                            : " ")
                        + problem.getKey());
    Stream<String> unsettled =
        columns.stream()
            .flatMap(
                column ->
                    files.stream()
                        .flatMap(file -> unsettled(file, column, isSensitive).stream())
                        .limit(1));
    return Stream.concat(missing, unsettled.limit(MOST_UNSETTLED)).toList();
  }

  List<String> warnings(List<BronzeFile> files, List<BronzeFile> fresh, boolean isSensitive) {
    List<String> keys =
        files.stream()
            .filter(BronzeFile::isJson)
            .flatMap(file -> file.header().stream())
            .distinct()
            .toList();
    Header header = new Header(keys);
    AbsentPaths absent = new AbsentPaths(columns, files, fresh);
    List<String> warnings = new ArrayList<>();
    for (WantedColumn column : columns) {
      if (column.mayBeAbsent() || column.isRecordColumn()) {
        continue;
      }
      if (!keys.isEmpty() && !header.startsAPathOf(column)) {
        warnings.add(
            "No JSON record has the key "
                + Words.quote(column.from().get(0))
                + ", so "
                + Words.quote(column.name())
                + " is null in them. "
                + Suggestions.among(column.from().get(0), keys));
      } else {
        absent.warning(column, isSensitive).ifPresent(warnings::add);
      }
    }
    return warnings;
  }

  private List<String> missing(BronzeFile file, boolean isSensitive) {
    Header header = header(file.header());
    return columns.stream()
        .filter(
            column ->
                !column.isRecordColumn() && !(file.hasPaths() && header.startsAPathOf(column)))
        .flatMap(column -> header.problemWith(column, isSensitive).stream())
        .toList();
  }

  private Optional<String> unsettled(BronzeFile file, WantedColumn column, boolean isSensitive) {
    String unquoted =
        "values that could be read in two ways. Set "
            + (column.needs() == WantedColumn.Needs.DATE_ORDER ? "\"format\"" : "\"decimal\"")
            + " on the column.";
    return verdict(file, column)
        .flatMap(
            verdict ->
                switch (column.needs()) {
                  case NOTHING -> Optional.<String>empty();
                  case DECIMAL_MARK -> verdict.numberProblem(false);
                  case THOUSANDS_MARK -> verdict.numberProblem(true);
                  case DATE_ORDER -> verdict.dateProblem();
                })
        .map(
            problem ->
                "In file "
                    + Words.quote(file.name())
                    + ", column "
                    + Words.quote(column.name())
                    + " has "
                    + (isSensitive ? unquoted : problem));
  }

  private Optional<Verdict> verdict(BronzeFile file, WantedColumn column) {
    Map<String, Verdict> verdicts = file.survey().verdicts();
    if (verdicts.isEmpty()) {
      return Optional.empty();
    }
    if (file.hasPaths()) {
      return column.from().stream()
          .flatMap(path -> Names.matching(path, verdicts.keySet()).stream())
          .findFirst()
          .map(verdicts::get);
    }
    int position = header(file.header()).positionOf(column);
    return position == Header.ABSENT
        ? Optional.empty()
        : Optional.ofNullable(verdicts.get(file.header().get(position)));
  }
}
