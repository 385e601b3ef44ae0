package dev.lakehouse.core.internal.loader;

import dev.lakehouse.core.internal.loader.YamlNode.Position;
import java.util.Objects;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;

/** A place in the pipeline file, for checks that see only the model but must name a line. */
public final class ConfigLocation {
  private final Mistakes mistakes;
  private final YamlNode node;
  private final Position position;

  ConfigLocation(Mistakes mistakes, YamlNode node, Position position) {
    this.mistakes = mistakes;
    this.node = node;
    this.position = position;
  }

  /** The place of a key below this one, or the nearest place above it that the file has. */
  public ConfigLocation at(String... keys) {
    ConfigLocation location = this;
    for (String key : keys) {
      YamlNode.Field field =
          location.node instanceof YamlNode.Mapping mapping ? mapping.fields().get(key) : null;
      if (field == null) {
        break;
      }
      location = new ConfigLocation(mistakes, field.value(), field.keyPosition());
    }
    return location;
  }

  public void report(String message) {
    mistakes.add(position, message);
  }

  /** Reports on the given line of this key's text, where the file's lines are the text's lines. */
  public void report(int lineInText, String message) {
    boolean block = node instanceof YamlNode.Text text && text.style() == ScalarStyle.LITERAL;
    Position start = node.position();
    int column = Objects.equals(start.file(), position.file()) ? position.column() : 1;
    mistakes.add(
        block ? new Position(start.line() + lineInText, column, start.file()) : position, message);
  }

  public void throwIfAnyMistake() {
    mistakes.throwIfAny();
  }
}
