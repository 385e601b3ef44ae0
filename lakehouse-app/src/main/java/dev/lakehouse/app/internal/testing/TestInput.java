package dev.lakehouse.app.internal.testing;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Strings;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.ProjectTests;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.internal.pipeline.FilePattern;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.ProjectTest;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * The part of a pipeline that one test needs, fed with what the test gives. What it does not give
 * is empty.
 */
final class TestInput {
  private final PipelineSpec pipeline;
  private final ProjectTest test;
  private final Map<String, StructType> schemas;
  private final Path folder;
  private final Set<String> needed = new HashSet<>();
  private final Map<String, List<ObjectNode>> tableRows = new HashMap<>();
  private final Map<String, ReadOptions> options = new HashMap<>();

  /** {@code wanted} are the tables to build, and {@code folder} is empty. */
  TestInput(TestSuite suite, ProjectTest test, Set<String> wanted, Path folder) {
    pipeline = suite.pipeline();
    schemas = suite.schemas();
    this.test = test;
    this.folder = folder;
    wanted.forEach(this::need);
  }

  /** Adds what a step gives to what the steps before it gave. */
  PipelineSpec after(int number) throws IOException {
    for (Map.Entry<String, ProjectTest.Given> given : test.steps().get(number).given().entrySet()) {
      Optional<SourceSpec> source = pipeline.source(given.getKey());
      if (source.isPresent()) {
        deliver(source.get(), given.getValue(), number + 1);
      } else {
        tableRows.put(given.getKey(), rowsOf(given.getValue()));
      }
    }
    List<Table> tables = new ArrayList<>();
    for (Table table : pipeline.tables()) {
      List<String> outputs = table.outputs().stream().filter(needed::contains).toList();
      if (isStoodInFor(table)) {
        outputs.forEach(name -> tables.add(standIn(name, table.layer())));
      } else if (!outputs.isEmpty()) {
        tables.add(table);
      }
    }
    Stream<SourceSpec> sources =
        pipeline.sources().stream().filter(source -> needed.contains(source.name()));
    return pipeline
        .with()
        .lake(folder.resolve("lake"))
        .declaredLake(folder.resolve("lake"))
        .database(Optional.empty())
        .sources(sources.map(this::fed).collect(toImmutableList()))
        .tables(ImmutableList.copyOf(tables))
        .objectives(ImmutableList.of())
        .charts(ImmutableMap.of())
        .build();
  }

  private GivenTable standIn(String name, String layer) {
    StructType schema = schemas.get(name);
    if (schema == null) {
      throw LakehouseException.invalid(
          "The columns of %s depend on a source's files. Give that source in its place."
              .formatted(Words.quote(name)));
    }
    return new GivenTable(name, layer, schema, tableRows.getOrDefault(name, List.of()));
  }

  private void need(String name) {
    Table table = pipeline.writerOf(name).orElse(null);
    if (needed.add(name) && table != null && !isStoodInFor(table)) {
      table.dependencies().forEach(this::need);
    }
  }

  private boolean isStoodInFor(Table table) {
    return !Collections.disjoint(table.outputs(), test.given())
        || (table.hasContract() && Collections.disjoint(table.sources(), test.given()));
  }

  /** A step may give the same rows as an earlier one, and they count again. */
  private SourceSpec fed(SourceSpec source) {
    ReadOptions reading = options.get(source.name());
    return new SourceSpec(
        source.name(),
        reading == null
            ? ImmutableList.of()
            : ImmutableList.of(new FilePattern(source.name(), folder.resolve("input"), false)),
        requireNonNullElse(reading, source.options()),
        source.loadsSameContent() || !source.options().equals(reading),
        source.appendsOnChange(),
        source.differsByDate(),
        source.repeats(),
        false,
        Optional.empty());
  }

  private void deliver(SourceSpec source, ProjectTest.Given given, int run) throws IOException {
    if (given.rows().isEmpty() && given.files().isEmpty()) {
      return;
    }
    ReadOptions reading =
        given.files().isEmpty() ? forRows(source, given.rows()) : source.options();
    if (!options.computeIfAbsent(source.name(), any -> reading).equals(reading)) {
      throw LakehouseException.invalid(
          "Source "
              + Words.quote(source.name())
              + " is given in another form than in an earlier step. Give it rows in all steps, or files in all.");
    }
    Path input = Files.createDirectories(folder.resolve("input").resolve(source.name()));
    for (Path file : given.files()) {
      Path copy = input.resolve(nameOf(file));
      Files.createDirectories(requireNonNull(copy.getParent()));
      Files.copy(file, copy, StandardCopyOption.REPLACE_EXISTING);
    }
    ListMultimap<Path, String> lines = LinkedListMultimap.create();
    for (ObjectNode row : given.rows()) {
      JsonNode date = row.get(RecordColumns.FILE_DATE);
      String usual = "run-" + run + (date == null ? "" : "_" + date.asText()) + ".jsonl";
      String name = row.path(RecordColumns.FILE).asText(usual);
      Path file = input.resolve(name).normalize();
      if (!file.startsWith(input) || file.equals(input)) {
        throw LakehouseException.invalid(
            Words.quote(name)
                + " cannot name a given file. Use a name such as sales.csv or 2024/sales.csv.");
      }
      lines.put(
          file,
          row.deepCopy().remove(List.of(RecordColumns.FILE, RecordColumns.FILE_DATE)).toString());
    }
    for (Path file : lines.keySet()) {
      Files.createDirectories(requireNonNull(file.getParent()));
      Files.write(file, lines.get(file));
    }
  }

  /** Rows are records already, so of a source's keys only those that concern values still hold. */
  private static ReadOptions forRows(SourceSpec source, List<ObjectNode> rows) {
    Map<String, Object> keys = new HashMap<>(Map.of("format", "jsonl"));
    source.options().decimal().ifPresent(mark -> keys.put("decimal", mark));
    Predicate<ObjectNode> isEvent =
        row -> row.has("payload") || (row.has("op") && (row.has("before") || row.has("after")));
    if (source.options().unwrapsDebezium() && rows.stream().anyMatch(isEvent)) {
      keys.put("unwrap", "debezium");
    }
    return ReadOptionsLoader.of(keys);
  }

  /** Its folders stay, since they tell files apart, and may hold a date. */
  private String nameOf(Path file) {
    String relative =
        pipeline.file().resolveSibling(ProjectTests.FOLDER).relativize(file).toString();
    return relative.replaceFirst("^(\\.\\./)+", "");
  }

  private static List<ObjectNode> rowsOf(ProjectTest.Given given) throws IOException {
    List<ObjectNode> all = new ArrayList<>(given.rows());
    for (Path file : given.files()) {
      String name = String.valueOf(file.getFileName());
      SourceScan scan =
          SourceScan.view(BronzeFile.inPlace(name, file, ReadOptionsLoader.of(Map.of())));
      for (Map<String, @Nullable Object> cells : RowCheck.read(scan.rows())) {
        ObjectNode row = JsonNodeFactory.instance.objectNode();
        cells.forEach((key, cell) -> row.put(key, Strings.emptyToNull(Objects.toString(cell, ""))));
        if (row.hasNonNull(RecordColumns.PROBLEM)) {
          throw LakehouseException.invalid(
              "Line %s of %s cannot be read: %s."
                  .formatted(
                      cells.get(RecordColumns.LINE), file, cells.get(RecordColumns.PROBLEM)));
        }
        all.add(row.remove(RecordColumns.ALL));
      }
    }
    return all;
  }
}
