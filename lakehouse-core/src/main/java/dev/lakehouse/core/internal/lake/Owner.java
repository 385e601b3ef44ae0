package dev.lakehouse.core.internal.lake;

import dev.lakehouse.core.internal.lake.Documents.Required;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The pipeline that writes to a lake. This is a stored form.
 *
 * @param inputs for each source, a hash of where its files lie, seen from the lake
 * @param environment its name, if the lake is an environment's
 */
public record Owner(
    @Required String pipeline, @Required Map<String, String> inputs, @Nullable String environment) {

  /**
   * Empty for a new lake. Where the file is lost, or was never written, the run log has the name
   * but no inputs.
   */
  public static Optional<Owner> of(Lake lake) {
    return Documents.ifSound(lake.owner(), Owner.class)
        .or(
            () ->
                lake.runs()
                    .survivors()
                    .findFirst()
                    .map(run -> new Owner(run.pipeline(), Map.of(), null)));
  }

  public void claim(Lake lake) throws IOException {
    if (!Documents.ifSound(lake.owner(), Owner.class).equals(Optional.of(this))) {
      Documents.write(lake.owner(), this);
    }
  }
}
