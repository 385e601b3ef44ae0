package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import com.google.common.collect.Streams;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.ProjectTest;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;

/** Loads the tests in the folder beside a pipeline file. */
public final class ProjectTests {
  public static final String FOLDER = "tests";

  private static final List<String> COUNTS =
      List.of("rows", "read", "accepted", "quarantined", "filtered", "duplicates", "deleted");
  private static final Pattern NUMBER = Pattern.compile("-?(0|[1-9][0-9]*)(\\.[0-9]+)?");

  private final PipelineSpec pipeline;
  private final Mistakes mistakes;

  /** Such a test is left out with its table. */
  private boolean namesADisabledTable;

  private ProjectTests(PipelineSpec pipeline) {
    this.pipeline = pipeline.withViewsStored();
    mistakes = new Mistakes(pipeline.file().toString());
  }

  /** The YAML files there, in the order of their names. */
  public static List<Path> filesOf(Path pipelineFile) {
    try {
      return Folders.list(pipelineFile.resolveSibling(FOLDER)).stream()
          .filter(file -> String.valueOf(file.getFileName()).matches("[^.].*\\.ya?ml"))
          .toList();
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot list the tests: " + Words.cause(e) + ". Check the folder's permissions.", e);
    }
  }

  /** Throws every mistake in them. {@code pipelineFile} is the path as the user spelled it. */
  public static List<ProjectTest> load(PipelineSpec pipeline, Path pipelineFile) {
    ProjectTests loader = new ProjectTests(pipeline);
    List<ProjectTest> tests =
        filesOf(pipelineFile).stream().flatMap(file -> loader.read(file).stream()).toList();
    loader.mistakes.throwIfAny();
    return tests;
  }

  private List<ProjectTest> read(Path file) {
    List<YamlNode> documents;
    try (InputStream in = Files.newInputStream(file)) {
      documents = new YamlReader(mistakes, file, Map.of()).readAll(in).orElse(List.of());
    } catch (IOException e) {
      throw LakehouseException.failed("Cannot read a test: " + Words.cause(e) + ".", e);
    }
    List<ProjectTest> tests = new ArrayList<>();
    for (int i = 0; i < documents.size(); i++) {
      if (documents.get(i) instanceof YamlNode.Empty) {
        continue;
      }
      Setting top = Setting.of(documents.get(i), "test", "the file", mistakes);
      Section test = top.section("a test");
      test.allow("description");
      String name = test.require("test", "refunds lower the revenue").text().orElse("");
      namesADisabledTable = false;
      ImmutableList<ProjectTest.Step> steps = steps(test);
      if (!namesADisabledTable) {
        tests.add(new ProjectTest(name, file, i, top.place(), steps));
      }
    }
    return tests;
  }

  private ImmutableList<ProjectTest.Step> steps(Section test) {
    if (!test.has("steps")) {
      test.require("given", "{ sales: [{ id: 1, price: 5 }] }");
      return ImmutableList.of(step(test, Optional.empty()));
    }
    test.refuseAny(
        List.of("given", "expect", "blocked"), "stands beside \"steps\". Move it into a step.");
    List<ProjectTest.Step> steps = new ArrayList<>();
    Optional<Instant> now = time(test.get("now"));
    for (Setting item : test.get("steps").items("the steps")) {
      ProjectTest.Step step = step(item.section("a step"), now);
      steps.add(step);
      now = step.now();
    }
    if (steps.isEmpty() && test.get("steps").isList()) {
      test.refuse("steps", "is an empty list. Add a step.");
    }
    return ImmutableList.copyOf(steps);
  }

  private ProjectTest.Step step(Section section, Optional<Instant> earlier) {
    Map<String, ProjectTest.Given> given = new LinkedHashMap<>();
    for (Setting entry : section.get("given").entries("\"given\"")) {
      Iterable<String> names = Iterables.concat(pipeline.sourceNames(), pipeline.outputs());
      declared(entry, names, "source or table").ifPresent(name -> given.put(name, given(entry)));
    }
    Map<String, ProjectTest.Expected> expected = new LinkedHashMap<>();
    for (Setting entry : section.get("expect").entries("\"expect\"")) {
      declared(entry, pipeline.outputs(), "table")
          .ifPresent(name -> expected.put(name, expected(entry, name)));
    }
    return new ProjectTest.Step(
        section.whole().place(),
        ImmutableMap.copyOf(given),
        ImmutableMap.copyOf(expected),
        time(section.get("now")).or(() -> earlier),
        section.get("blocked").text());
  }

  private ProjectTest.Given given(Setting entry) {
    boolean namesFiles =
        entry.isText()
            || entry.has("file")
            || (entry.isList() && entry.items("\"given\"").stream().anyMatch(Setting::isText));
    if (!namesFiles) {
      return new ProjectTest.Given(rows(entry), ImmutableList.of());
    }
    Setting files =
        entry.has("file") ? entry.section("the given " + quote(entry.key())).get("file") : entry;
    Path home = requireNonNull(pipeline.file().getParent());
    ImmutableList.Builder<Path> found = ImmutableList.builder();
    for (String text : files.texts()) {
      Stream.of(files.folderOr(home), home)
          .flatMap(folder -> UserPaths.resolve(folder, text, files::report).stream())
          .map(pipeline.stores()::adopt)
          .filter(Files::isRegularFile)
          .findFirst()
          .ifPresentOrElse(
              found::add,
              () ->
                  files.refuse(
                      "names "
                          + quote(text)
                          + ", which is no file. The path starts at the test's folder."));
    }
    return new ProjectTest.Given(ImmutableList.of(), found.build());
  }

  /** A list or a number stands for {@code rows}. */
  private ProjectTest.Expected expected(Setting entry, String table) {
    if (entry.isList()) {
      return new ProjectTest.Expected(entry.place(), Optional.of(rows(entry)), ImmutableMap.of());
    }
    Section section = new Section(entry, "what is expected of " + quote(table), "rows");
    ImmutableMap.Builder<String, Long> counts = ImmutableMap.builder();
    Optional<ImmutableList<ObjectNode>> rows =
        Optional.of(section.get("rows")).filter(Setting::isList).map(ProjectTests::rows);
    (pipeline.silverTable(table).isPresent() ? COUNTS : List.of("rows"))
        .stream()
            .skip(rows.isPresent() ? 1 : 0)
            .forEach(
                key -> section.get(key).wholeNumber().ifPresent(count -> counts.put(key, count)));
    return new ProjectTest.Expected(entry.place(), rows, counts.buildOrThrow());
  }

  private Optional<String> declared(Setting entry, Iterable<String> names, String kind) {
    List<String> known = Streams.stream(names).filter(name -> !Table.isInternal(name)).toList();
    Optional<String> name = known.stream().filter(entry.key()::equalsIgnoreCase).findFirst();
    if (name.isEmpty()
        && pipeline.project().disabled().contains(entry.key().toLowerCase(Locale.ROOT))) {
      namesADisabledTable = true;
    } else if (name.isEmpty()) {
      entry.report(
          "the pipeline has no "
              + kind
              + " "
              + quote(entry.key())
              + ". "
              + Suggestions.among(entry.key(), known));
    }
    return name;
  }

  private static Optional<Instant> time(Setting now) {
    return now.parsed(
            ValueKind.TIME::parse,
            text -> "must be a time such as 2024-03-31T12:00:00Z, not " + quote(text) + ".")
        .map(Instant.class::cast);
  }

  private static ImmutableList<ObjectNode> rows(Setting list) {
    ImmutableList.Builder<ObjectNode> rows = ImmutableList.builder();
    for (Setting item : list.items(quote(list.key()))) {
      if (item.node().orElseThrow().json(ProjectTests::valueOf) instanceof ObjectNode row) {
        rows.add(row);
      } else {
        item.report("a row must name its columns, as in { id: 1, price: 5 }.");
      }
    }
    return rows.build();
  }

  /** Text stays as it is written, so 007 and 1.10 keep their zeros. */
  private static JsonNode valueOf(YamlNode.Text text) {
    JsonNodeFactory json = JsonNodeFactory.instance;
    String value = text.value();
    if (text.style() != ScalarStyle.PLAIN) {
      return json.textNode(value);
    }
    if (value.matches("null|Null|NULL|~")) {
      return json.nullNode();
    }
    if (value.matches("true|false")) {
      return json.booleanNode(Boolean.parseBoolean(value));
    }
    return NUMBER.matcher(value).matches() && new BigDecimal(value).toString().equals(value)
        ? new DecimalNode(new BigDecimal(value))
        : json.textNode(value);
  }
}
