package dev.lakehouse.app.internal.print;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLGenerator;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.yaml.snakeyaml.DumperOptions;

/** Writes values as YAML on one line, with quotes wherever text could be read as anything else. */
public final class YamlLine {
  private static final YAMLMapper MINIMAL =
      YAMLMapper.builder(factory())
          .enable(YAMLGenerator.Feature.MINIMIZE_QUOTES)
          .enable(YAMLGenerator.Feature.ALWAYS_QUOTE_NUMBERS_AS_STRINGS)
          .build();
  private static final YAMLMapper QUOTING = new YAMLMapper(factory());

  private YamlLine() {}

  public static String of(JsonNode value) {
    return write(MINIMAL, value);
  }

  /** Always in double quotes. */
  public static String quoted(String text) {
    return write(QUOTING, text);
  }

  /** Inside brackets, no value takes a line of its own. */
  private static String write(YAMLMapper yaml, Object value) {
    try {
      String list = yaml.writeValueAsString(List.of(value)).strip();
      return list.substring(1, list.length() - 1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static YAMLFactory factory() {
    DumperOptions options = new DumperOptions();
    options.setDefaultFlowStyle(DumperOptions.FlowStyle.FLOW);
    options.setSplitLines(false);
    options.setWidth(Integer.MAX_VALUE);
    return YAMLFactory.builder()
        .dumperOptions(options)
        .disable(YAMLGenerator.Feature.WRITE_DOC_START_MARKER)
        .build();
  }
}
