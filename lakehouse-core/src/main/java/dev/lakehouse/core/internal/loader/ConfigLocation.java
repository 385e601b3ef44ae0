package dev.lakehouse.core.internal.loader;

import dev.lakehouse.core.internal.loader.YamlNode.Position;
import java.util.Objects;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;

/** A place in the pipeline file, for checks that see only the model but must name a line. */
public final class ConfigLocation {
  private final Setting key;

  ConfigLocation(Setting key) {
    this.key = key;
  }

  /** The place of a key below this one, or the nearest place above it that the file has. */
  public ConfigLocation at(String... keys) {
    Setting nearest = key;
    for (int i = 0; i < keys.length && nearest.has(keys[i]); i++) {
      nearest = nearest.at(keys[i], key.owner());
    }
    return nearest.location();
  }

  public void report(String message) {
    key.report(message);
  }

  /** Reports on the given line of this key's text, where the file's lines are the text's lines. */
  public void report(int lineInText, String message) {
    Position at = key.position();
    if (key.value() instanceof YamlNode.Text text && text.style() == ScalarStyle.LITERAL) {
      Position start = text.position();
      int column = Objects.equals(start.file(), at.file()) ? at.column() : 1;
      at = new Position(start.line() + lineInText, column, start.file());
    }
    key.mistakes().add(at, message);
  }

  public void throwIfAnyMistake() {
    key.mistakes().throwIfAny();
  }
}
