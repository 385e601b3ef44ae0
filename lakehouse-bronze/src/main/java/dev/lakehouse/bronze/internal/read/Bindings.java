package dev.lakehouse.bronze.internal.read;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multimaps;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.notation.Numeral;
import dev.lakehouse.core.internal.notation.Verdict;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** How wanted columns find their values in each file, and what stands in the way. */
final class Bindings {
  private static final int MOST_UNSETTLED = 10;

  private final SourceScan scan;
  private final List<WantedColumn> columns;
  private final @Nullable Expansion expansion;
  private final Map<List<List<String>>, Header> headers = new HashMap<>();

  Bindings(SourceScan scan) {
    this.scan = scan;
    columns = scan.columns();
    expansion = scan.expansion();
  }

  /**
   * Where an output column comes from in a file. Without a {@code column}, it is one of {@link
   * RecordColumns}.
   */
  Split.Field field(String name, @Nullable WantedColumn column, BronzeFile file) {
    if (column == null) {
      return new Split.Field(Split.Kind.of(name), Header.ABSENT, List.of(), false);
    }
    String first = column.from().get(0);
    if (expansion instanceof Expansion.Unpivot unpivot && unpivot.supplies(first)) {
      return unpivot.isValue(first)
          ? new Split.Field(Split.Kind.CELL, Header.ABSENT, List.of(), true, column.type(), null)
          : madeField(unpivot.isName(first) ? Split.Kind.HEADER : Split.Kind.POSITION, List.of());
    }
    int position = header(file).positionOf(column);
    if (position == Header.ABSENT && column.isRecordColumn()) {
      return madeField(Split.Kind.of(first), List.of());
    }
    return constant(file, column)
        .map(text -> madeField(Split.Kind.CONSTANT, text.isEmpty() ? List.of() : List.of(text)))
        .orElse(
            new Split.Field(
                Split.Kind.VALUE, position, column.from(), true, column.type(), column.shape()));
  }

  private static Split.Field madeField(Split.Kind kind, List<String> text) {
    return new Split.Field(kind, Header.ABSENT, text, true);
  }

  /** A file's own field wins over a folder of the same name. */
  private Optional<String> constant(BronzeFile file, WantedColumn column) {
    Map<String, String> constants =
        column.from().contains(RecordColumns.FILE_DATE) ? file.constants() : file.shownConstants();
    Header header = header(file);
    if (constants.isEmpty()
        || header.positionOf(column) != Header.ABSENT
        || (file.hasPaths() && header.startsAPathOf(column))) {
      return Optional.empty();
    }
    return column.from().stream()
        .flatMap(name -> Names.matching(name, constants.keySet()).stream())
        .findFirst()
        .map(constants::get);
  }

  /** Whether no file need have the column among its fields. */
  private boolean isMade(WantedColumn column) {
    return column.isRecordColumn()
        || (expansion != null && expansion.supplies(column.from().get(0)));
  }

  private Header header(BronzeFile file) {
    return headers.computeIfAbsent(
        List.of(file.header(), file.aliases()), any -> new Header(file.header(), file.aliases()));
  }

  /**
   * The code of each column's notation in this file; with {@code unpivot}, for each of its columns
   * in turn.
   */
  List<String> notations(BronzeFile file) {
    Notation usual = file.format() == Dialect.Format.DELIMITED ? Notation.UNSEEN : Notation.TYPED;
    List<List<Optional<Verdict>>> byColumn =
        columns.stream().map(column -> verdicts(file, column)).toList();
    List<String> texts = new ArrayList<>();
    for (int cell = 0; cell < byColumn.stream().mapToInt(List::size).max().orElse(1); cell++) {
      StringBuilder codes = new StringBuilder();
      for (int i = 0; i < columns.size(); i++) {
        List<Optional<Verdict>> each = byColumn.get(i);
        Notation found = each.get(cell % each.size()).map(Verdict::notation).orElse(usual);
        boolean isAsDeclared =
            found.equals(Notation.TYPED) || DataTypes.StringType.equals(columns.get(i).type());
        codes.append((isAsDeclared && file.declaresTypes() ? Notation.DECLARED : found).code());
      }
      texts.add(codes.toString());
    }
    return texts;
  }

  /** The headers of the {@code known} files tell which ones are new. */
  List<String> problems(List<BronzeFile> known, SourceScan.Privacy privacy) {
    boolean isSensitive = privacy != SourceScan.Privacy.NONE;
    ListMultimap<String, String> filesByProblem = LinkedListMultimap.create();
    Map<List<Object>, List<String>> byHeader = new HashMap<>();
    for (BronzeFile file : scan.files()) {
      if (!file.header().isEmpty()) {
        byHeader
            .computeIfAbsent(
                List.of(
                    file.header(), file.aliases(), file.format(), file.shownConstants().keySet()),
                key -> missing(file, known, privacy))
            .forEach(problem -> filesByProblem.put(problem, file.name()));
      }
    }
    List<String> problems = new ArrayList<>();
    Multimaps.asMap(filesByProblem)
        .forEach((problem, names) -> problems.add(subject(names) + problem));
    columns.stream()
        .flatMap(
            column ->
                scan.files().stream()
                    .flatMap(file -> unsettled(file, column, isSensitive).stream())
                    .limit(1))
        .limit(MOST_UNSETTLED)
        .forEach(problems::add);
    return problems;
  }

  private static String subject(List<String> files) {
    String others = ", like " + Words.count(files.size() - 1L, "other file") + ",";
    return "File " + Words.quote(files.get(0)) + (files.size() > 1 ? others : "") + " ";
  }

  List<String> warnings(List<BronzeFile> fresh, boolean isSensitive) {
    List<String> keys =
        scan.files().stream()
            .filter(BronzeFile::isJson)
            .flatMap(file -> file.header().stream())
            .distinct()
            .toList();
    Header header = new Header(keys);
    boolean isXml = fresh.stream().anyMatch(BronzeFile::isXml);
    PathDrift drift = new PathDrift(scan, fresh, isSensitive);
    List<String> warnings = new ArrayList<>();
    if (expansion instanceof Expansion.Explode explode) {
      drift.warning(explode).ifPresent(warnings::add);
    }
    columns.stream()
        .filter(
            column ->
                column.from().equals(List.of(RecordColumns.FILE_DATE)) && !column.mayBeAbsent())
        .forEach(column -> undated(column, fresh).ifPresent(warnings::add));
    for (WantedColumn column : columns) {
      if (column.mayBeAbsent()
          || isMade(column)
          || (!fresh.isEmpty()
              && fresh.stream().allMatch(file -> constant(file, column).isPresent()))) {
        continue;
      }
      if (!keys.isEmpty()
          && !header.startsAPathOf(column)
          && scan.files().stream().noneMatch(file -> constant(file, column).isPresent())) {
        warnings.add(
            "No JSON record has the key "
                + Words.quote(column.from().get(0))
                + ", so "
                + Words.quote(column.name())
                + " is null in them. "
                + Suggestions.among(column.from().get(0), keys));
      } else {
        drift.warning(isXml ? column.inXml() : column).ifPresent(warnings::add);
      }
    }
    drift.newKeys().ifPresent(warnings::add);
    return warnings;
  }

  private Optional<String> undated(WantedColumn column, List<BronzeFile> files) {
    List<String> names =
        files.stream()
            .filter(file -> constant(file, column).filter(String::isEmpty).isPresent())
            .map(BronzeFile::name)
            .toList();
    return names.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "There is no date such as 2024-12-31 or 20241231 in the path of "
                + Words.some(names)
                + ", so "
                + Words.quote(column.name())
                + " is null there. Rename the file, or compute the column from _file with \"sql\".");
  }

  private List<String> missing(
      BronzeFile file, List<BronzeFile> known, SourceScan.Privacy privacy) {
    boolean isSensitive = privacy != SourceScan.Privacy.NONE;
    if (expansion instanceof Expansion.Explode && !file.hasPaths()) {
      return List.of(
          "has no arrays to explode, since it is a flat table. Narrow \"files\", or split the text in a gold table.");
    }
    if (expansion instanceof Expansion.Unpivot unpivot) {
      Set<Integer> cells = Set.copyOf(unpivot.positionsIn(file.header()));
      if (cells.isEmpty()) {
        return List.of(
            "has no column that \"unpivot\" matches"
                + (isSensitive ? "" : ", only " + Words.some(file.header()))
                + ". Its \"columns\" must match the whole header.");
      }
      for (String made : List.of(unpivot.name(), unpivot.value())) {
        if (!cells.containsAll(header(file).find(List.of(made)))) {
          return List.of(
              "has a column "
                  + Words.quote(made)
                  + " of its own, which \"unpivot\" would hide. Choose another \"name\" or \"value\".");
        }
      }
      Set<Integer> read = columns.stream().map(header(file)::positionOf).collect(toImmutableSet());
      List<String> missed =
          unpivot.nearMissesIn(file.header()).stream()
              .filter(name -> !read.contains(file.header().indexOf(name)))
              .toList();
      if (!missed.isEmpty()) {
        return List.of(
            "has "
                + Words.some(missed)
                + ", which \"unpivot\" would leave out, because only a part matches. Add to its \"columns\", or put ^ and $ around the expression to say that this is meant.");
      }
    }
    Header header = header(file);
    List<String> problems = new ArrayList<>();
    for (WantedColumn column : file.isJson() || file.isXml() ? List.<WantedColumn>of() : columns) {
      if (isMade(column)
          || constant(file, column).isPresent()
          || (file.hasPaths() && header.startsAPathOf(column))) {
        continue;
      }
      Stream<Header> others = known.stream().map(this::header).distinct();
      header
          .problemWith(column, () -> header.hint(column, columns, others.toList(), isSensitive))
          .or(
              () ->
                  header
                      .problemUnderAMask(column)
                      .filter(any -> privacy == SourceScan.Privacy.MASKED))
          .ifPresent(problems::add);
    }
    return List.copyOf(problems);
  }

  private Optional<String> unsettled(BronzeFile file, WantedColumn column, boolean isSensitive) {
    String unquoted =
        "values that could be read in two ways. Set "
            + (column.needs() == WantedColumn.Needs.DATE_ORDER ? "\"format\"" : "\"decimal\"")
            + " on the column.";
    return verdicts(file, column).stream()
        .flatMap(Optional::stream)
        .flatMap(verdict -> problemWith(verdict, column).stream())
        .findFirst()
        .map(
            problem ->
                "In file "
                    + Words.quote(file.name())
                    + ", column "
                    + Words.quote(column.name())
                    + " has "
                    + (isSensitive ? unquoted : problem));
  }

  private static Optional<String> problemWith(Verdict verdict, WantedColumn column) {
    return switch (column.needs()) {
      case NOTHING -> Optional.empty();
      case DECIMAL_MARK -> verdict.numberProblem(false);
      case THOUSANDS_MARK -> verdict.numberProblem(true);
      case DATE_ORDER -> verdict.dateProblem();
    };
  }

  /**
   * What the schema says of a column: one verdict, or for the value of {@code unpivot} one for each
   * of its columns.
   */
  private List<Optional<Verdict>> verdicts(BronzeFile file, WantedColumn column) {
    Map<String, Verdict> all = file.schema().verdicts();
    if (all.isEmpty()) {
      return List.of(Optional.empty());
    }
    if (expansion instanceof Expansion.Unpivot unpivot && unpivot.isValue(column.from().get(0))) {
      return ofCells(
          unpivot.positionsIn(file.header()).stream()
              .map(i -> Optional.ofNullable(all.get(file.header().get(i))))
              .toList());
    }
    if (file.hasPaths()) {
      Map<String, Verdict> byPath = expansion instanceof Expansion.Explode ? forElements(all) : all;
      return List.of(
          (file.isXml() ? column.inXml() : column)
              .from().stream()
                  .flatMap(path -> Names.matching(path, byPath.keySet()).stream())
                  .findFirst()
                  .map(byPath::get));
    }
    int position = header(file).positionOf(column);
    return List.of(
        position == Header.ABSENT
            ? Optional.empty()
            : Optional.ofNullable(all.get(file.header().get(position))));
  }

  /**
   * The columns are one measure, so those that show their notation settle it for the others, if
   * they agree.
   */
  private static List<Optional<Verdict>> ofCells(List<Optional<Verdict>> cells) {
    Predicate<Verdict> isSettled =
        verdict -> verdict.notation().decimal().groupsThousands() && verdict.date() == null;
    List<Verdict> settled =
        cells.stream().flatMap(Optional::stream).filter(isSettled).distinct().toList();
    return cells.isEmpty()
        ? List.of(Optional.empty())
        : cells.stream()
            .map(
                cell ->
                    settled.size() == 1
                            && cell.filter(Bindings::hasOnlyAmbiguousNumbers).isPresent()
                        ? Optional.of(settled.get(0))
                        : cell)
            .toList();
  }

  private static boolean hasOnlyAmbiguousNumbers(Verdict verdict) {
    return verdict.number() != null && Numeral.of(verdict.number().text()).isAmbiguous();
  }

  /**
   * By paths without positions. The first release noted positions only, and then the first stands
   * for all.
   */
  private static Map<String, Verdict> forElements(Map<String, Verdict> all) {
    Map<String, Verdict> byPath = new HashMap<>(all);
    all.forEach(
        (path, verdict) -> byPath.putIfAbsent(path.replaceAll("\\.0(?=\\.|$)", ""), verdict));
    all.forEach(
        (path, verdict) -> {
          if (path.contains(FileSchema.ANY_POSITION)) {
            byPath.put(path.replace(FileSchema.ANY_POSITION, ""), verdict);
          }
        });
    return byPath;
  }
}
