package dev.lakehouse.core.internal.store;

import java.io.Serializable;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A path that can travel to a task, together with the settings that it connects with. */
public record PortablePath(Path path) implements Serializable {
  @Override
  public String toString() {
    return path.toString();
  }

  private Object writeReplace() {
    return new Sent(path.toString(), Stores.behind(path).orElse(null));
  }

  private record Sent(String text, @Nullable Stores stores) implements Serializable {
    private Object readResolve() {
      return new PortablePath(stores == null ? Path.of(text) : stores.path(text));
    }
  }
}
