package dev.lakehouse.app.internal.print;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.WindowAccount;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Builds the JSON that commands print. Programs depend on its fields: only add to them. */
public final class Json {
  private static final ObjectMapper MAPPER =
      new ObjectMapper().setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);

  private Json() {}

  public static ObjectNode object() {
    return MAPPER.createObjectNode();
  }

  /** Returns an object with a field for each component, named in snake case. */
  public static ObjectNode of(Record result) {
    return MAPPER.valueToTree(result);
  }

  public static ArrayNode of(List<?> items) {
    return MAPPER.valueToTree(items);
  }

  public static @Nullable Long orNull(OptionalLong number) {
    return number.isPresent() ? Long.valueOf(number.getAsLong()) : null;
  }

  /** A window's account as programs get it. */
  public static ObjectNode figures(WindowAccount window) {
    return of(window)
        .retain("windowed", "late", "set_aside", "open", "watermark")
        .put("state_rows", window.batch().stateRows())
        .put("state_bytes", window.batch().stateBytes())
        .put("batch_late", window.batch().late())
        .put("batch_set_aside", window.batch().setAside());
  }

  /** A silver table's account as programs get it. */
  public static ObjectNode figures(RowAccount account) {
    ObjectNode figures =
        object()
            .put("read", account.read())
            .put("accepted", account.accepted())
            .put("quarantined", account.quarantined())
            .put("filtered", account.filtered())
            .put("duplicates", account.duplicates())
            .put("deleted", account.deleted());
    return account.stale() > 0 ? figures.put("stale", account.stale()) : figures;
  }
}
