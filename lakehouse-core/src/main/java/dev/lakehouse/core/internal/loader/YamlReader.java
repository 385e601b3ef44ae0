package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.ImmutableMap;
import com.google.common.primitives.Ints;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.YamlNode.Field;
import dev.lakehouse.core.internal.loader.YamlNode.Position;
import dev.lakehouse.core.text.Sizes;
import dev.lakehouse.core.text.Words;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions.FlowStyle;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.reader.UnicodeReader;

/**
 * Turns YAML text into {@link YamlNode}s. It uses SnakeYAML directly: Jackson's YAML module, which
 * wraps it, neither resolves aliases nor keeps positions in its tree.
 */
final class YamlReader {

  private static final String SIZE_VARIABLE = "LAKEHOUSE_MAX_YAML_SIZE";
  private static final String ALIASES_VARIABLE = "LAKEHOUSE_MAX_YAML_ALIASES";
  private static final long USUAL_SIZE = 3_000_000;
  private static final long USUAL_ALIASES = 1000;

  /**
   * Aliases may expand a document to as many nodes as a file of the largest size could hold without
   * them.
   */
  private static final int CHARACTERS_PER_NODE = 15;

  private static final int MOST_DEPTH = 50;

  private final Mistakes mistakes;
  private final @Nullable Path file;
  private final Position start;

  private final int mostSize;
  private final int mostAliases;
  private int nodes;

  /** {@code file} is null for the pipeline file. {@code environment} may raise the limits. */
  YamlReader(Mistakes mistakes, @Nullable Path file, Map<String, String> environment) {
    this.mistakes = mistakes;
    this.file = file;

    start = new Position(1, 1, file);

    mostSize = limit(environment, SIZE_VARIABLE, USUAL_SIZE);
    mostAliases = limit(environment, ALIASES_VARIABLE, USUAL_ALIASES);
  }

  /** The document, or empty after a syntax error, past which nothing can be read. */
  Optional<YamlNode> read(InputStream in) throws IOException {
    return read(in, (yaml, text) -> Collections.singletonList(yaml.compose(text)))
        .map(documents -> documents.get(0));
  }

  /** Reads a file of several documents. */
  Optional<List<YamlNode>> readAll(InputStream in) throws IOException {
    return read(in, Yaml::composeAll);
  }

  private Optional<List<YamlNode>> read(
      InputStream in, BiFunction<Yaml, Reader, Iterable<Node>> documents) throws IOException {
    byte[] bytes = in.readNBytes(mostSize);
    if (in.read() >= 0) {
      mistakes.add(
          start,
          "the file is larger than "
              + Words.bytes(mostSize)
              + ". If it is a pipeline, raise the limit with the variable "
              + SIZE_VARIABLE
              + ".");
      return Optional.empty();
    }
    LoaderOptions options = new LoaderOptions();
    options.setMaxAliasesForCollections(mostAliases);
    options.setCodePointLimit(mostSize);
    try {
      List<YamlNode> roots = new ArrayList<>();
      for (Node root :
          documents.apply(new Yaml(options), new UnicodeReader(new ByteArrayInputStream(bytes)))) {
        roots.add(root == null ? new YamlNode.Empty(start, false) : convert(root, 0));
      }
      return Optional.of(roots);
    } catch (MarkedYAMLException e) {
      mistakes.add(
          position(e.getProblemMark()),
          "this is not valid YAML: "
              + e.getProblem()
              + ". Indent with spaces, close each bracket, and put quotes around text that holds \": \" or starts with a symbol.");
    } catch (YAMLException e) {
      mistakes.add(
          start,
          e.getCause() instanceof CharacterCodingException
              ? "the file is not UTF-8 text. Save it as UTF-8."
              : "the file cannot be read as YAML: "
                  + e.getMessage()
                  + (String.valueOf(e.getMessage()).contains("Number of aliases")
                      ? ". Raise the limit with the variable " + ALIASES_VARIABLE + "."
                      : ""));
    }
    return Optional.empty();
  }

  private YamlNode convert(Node node, int depth) {
    if (++nodes > mostSize / CHARACTERS_PER_NODE || depth > MOST_DEPTH) {
      throw new YAMLException(
          "its aliases refer to themselves or expand too far. Use fewer of them, or raise "
              + SIZE_VARIABLE
              + ".");
    }
    Position position = position(node.getStartMark());
    if (node instanceof MappingNode mapping) {
      return new YamlNode.Mapping(
          position, fields(mapping, depth), mapping.getFlowStyle() == FlowStyle.FLOW);
    }
    if (node instanceof SequenceNode sequence) {
      return new YamlNode.Sequence(
          position,
          sequence.getValue().stream()
              .map(item -> convert(item, depth + 1))
              .collect(toImmutableList()));
    }
    ScalarNode scalar = (ScalarNode) node;
    if (scalar.isPlain() && scalar.getValue().isEmpty()) {
      return new YamlNode.Empty(position, false);
    }
    return new YamlNode.Text(
        position, scalar.getValue(), scalar.getValue(), scalar.getScalarStyle());
  }

  private ImmutableMap<String, Field> fields(MappingNode mapping, int depth) {
    Map<String, Field> merged = new LinkedHashMap<>();
    Map<String, Field> own = new LinkedHashMap<>();
    for (NodeTuple tuple : mapping.getValue()) {
      Position at = position(tuple.getKeyNode().getStartMark());
      YamlNode value = convert(tuple.getValueNode(), depth + 1);
      if (!(tuple.getKeyNode() instanceof ScalarNode key)) {
        mistakes.add(
            at, "a key must be plain text. Put quotes around a value that starts with a bracket.");
      } else if (key.getTag().equals(Tag.MERGE)) {
        merge(value, merged, at);
      } else {
        Field earlier = own.putIfAbsent(key.getValue(), new Field(at, value));
        if (earlier != null) {
          mistakes.add(
              at,
              quote(key.getValue())
                  + " is given twice, first on line "
                  + earlier.keyPosition().line()
                  + ". Remove or rename one.");
        }
      }
    }
    merged.putAll(own);
    return ImmutableMap.copyOf(merged);
  }

  private void merge(YamlNode value, Map<String, Field> into, Position at) {
    if (value instanceof YamlNode.Mapping mapping) {
      mapping.fields().forEach(into::putIfAbsent);
    } else if (value instanceof YamlNode.Sequence sequence) {
      sequence.items().forEach(item -> merge(item, into, at));
    } else {
      mistakes.add(at, "\"<<\" merges mappings only. Give it an alias of one, as in <<: *name.");
    }
  }

  private Position position(@Nullable Mark mark) {
    return mark == null ? start : new Position(mark.getLine() + 1, mark.getColumn() + 1, file);
  }

  private static int limit(Map<String, String> environment, String variable, long usual) {
    String given = environment.getOrDefault(variable, Long.toString(usual));
    Optional<Long> limit = Sizes.parse(given);
    if (limit.isEmpty()) {
      throw LakehouseException.invalid(
          "The variable " + variable + " is " + quote(given) + ". Set it to a number above 0.");
    }
    return Ints.saturatedCast(limit.get());
  }
}
