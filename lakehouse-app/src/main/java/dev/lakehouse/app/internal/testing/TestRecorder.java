package dev.lakehouse.app.internal.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multimaps;
import com.google.common.collect.Streams;
import dev.lakehouse.app.internal.print.YamlLine;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.CollectionEndEvent;
import org.yaml.snakeyaml.events.CollectionStartEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.events.ScalarEvent;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;

/**
 * Writes results into test files as their {@code expect}. The rest of a file stays as it is, with
 * its comments.
 */
public final class TestRecorder {
  private record Edit(int from, int to, String text) {}

  private final String text;
  private final List<Event> events;

  private TestRecorder(String text) {
    this.text = text;
    events = ImmutableList.copyOf(yaml().parse(new StringReader(text)));
  }

  /** Takes down the results of the tests that passed, and gives the files that have changed. */
  public static List<Path> write(List<TestSuite.Result> results) throws IOException {
    List<Path> changed = new ArrayList<>();
    List<TestSuite.Result> passed =
        results.stream().filter(result -> result.outcome().passed()).toList();
    for (Map.Entry<Path, Collection<TestSuite.Result>> file :
        Multimaps.index(passed, result -> result.test().file()).asMap().entrySet()) {
      String old = Files.readString(file.getKey());
      String recorded = new TestRecorder(old).with(file.getValue());
      if (!recorded.equals(old)) {
        Folders.replace(file.getKey().toRealPath(), recorded.getBytes(UTF_8));
        changed.add(file.getKey());
      }
    }
    return changed;
  }

  private String with(Collection<TestSuite.Result> results) {
    List<Node> documents = ImmutableList.copyOf(yaml().composeAll(new StringReader(text)));
    List<Edit> edits = new ArrayList<>();
    for (TestSuite.Result result : results) {
      MappingNode test = (MappingNode) documents.get(result.test().document());
      List<Node> steps =
          field(test, "steps")
              .map(list -> ((SequenceNode) list.getValueNode()).getValue())
              .orElse(List.of(test));
      for (int i = 0; i < result.results().size(); i++) {
        if (!result.results().get(i).isEmpty()) {
          edits.add(edit((MappingNode) steps.get(i), result.results().get(i)));
        }
      }
    }
    StringBuilder edited = new StringBuilder(text);
    String lineEnd = text.contains("\r\n") ? "\r\n" : "\n";
    edits.sort(Comparator.comparingInt(Edit::from).reversed());
    edits.forEach(it -> edited.replace(it.from(), it.to(), it.text().replace("\n", lineEnd)));
    try {
      yaml().composeAll(new StringReader(edited.toString())).forEach(Objects::requireNonNull);
    } catch (YAMLException e) {
      throw LakehouseException.invalid(
          "Cannot record into "
              + results.iterator().next().test().file()
              + ", because an alias refers to what would be replaced. Write that part out.");
    }
    return edited.toString();
  }

  private Edit edit(MappingNode step, ObjectNode result) {
    Optional<NodeTuple> old = field(step, "expect");
    Node key = old.orElse(step.getValue().get(step.getValue().size() - 1)).getKeyNode();
    int end = endOfValue(key);
    if (step.getFlowStyle() == DumperOptions.FlowStyle.FLOW) {
      return new Edit(
          old.isPresent() ? offset(key.getStartMark()) : end,
          end,
          (old.isPresent() ? "" : ", ") + "expect: " + YamlLine.of(result));
    }
    String line = "\n" + " ".repeat(key.getStartMark().getColumn());
    if (old.isPresent()) {
      return new Edit(offset(key.getStartMark()), end, block("expect", result, line));
    }
    int lineEnd = CharMatcher.anyOf("\r\n").indexIn(text + "\n", end);
    return new Edit(lineEnd, lineEnd, line + block("expect", result, line));
  }

  /** Each row gets a line. {@code line} starts one at the key's depth. */
  private static String block(String key, JsonNode value, String line) {
    String start = YamlLine.of(JsonNodeFactory.instance.textNode(key)) + ":";
    if (value.isEmpty()) {
      return start + " " + YamlLine.of(value);
    }
    Stream<String> parts =
        value.isArray()
            ? Streams.stream(value).map(row -> "- " + YamlLine.of(row))
            : value.properties().stream()
                .map(field -> block(field.getKey(), field.getValue(), line + "  "));
    return start + parts.map(part -> line + "  " + part).collect(joining());
  }

  /**
   * A block's own end lies after the comments that follow it, and an alias's node is where its
   * anchor is. Events have neither fault.
   */
  private int endOfValue(Node key) {
    int at =
        Iterables.indexOf(
            events,
            event ->
                event instanceof ScalarEvent
                    && event.getStartMark().getIndex() == key.getStartMark().getIndex());
    int end = offset(key.getEndMark()) + 1;
    int depth = 0;
    do {
      Event event = events.get(++at);
      depth +=
          event instanceof CollectionStartEvent ? 1 : event instanceof CollectionEndEvent ? -1 : 0;
      end =
          event.getEndMark().getIndex() > event.getStartMark().getIndex()
              ? offset(event.getEndMark())
              : end;
    } while (depth > 0);
    return text.substring(0, end).stripTrailing().length();
  }

  private int offset(Mark mark) {
    return text.offsetByCodePoints(0, mark.getIndex());
  }

  private static Optional<NodeTuple> field(MappingNode mapping, String name) {
    return mapping.getValue().stream()
        .filter(each -> each.getKeyNode() instanceof ScalarNode key && key.getValue().equals(name))
        .findFirst();
  }

  /** The loader has held the file to its limits. */
  private static Yaml yaml() {
    LoaderOptions options = new LoaderOptions();
    options.setMaxAliasesForCollections(Integer.MAX_VALUE);
    return new Yaml(options);
  }
}
