package dev.lakehouse.app.internal.print;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import dev.lakehouse.app.internal.maintenance.Inspection;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.text.Words;
import java.io.PrintWriter;
import java.util.Map;

/**
 * The findings of {@code verify} and {@code repair}. Programs depend on the JSON fields: only add
 * to them.
 */
public final class DamagePrinter {
  private static final int MOST_LISTED = 50;

  private DamagePrinter() {}

  /** One line for each file, and one for what {@code repair} does about it. */
  public static void print(Map<Damage, String> remedies, PrintWriter out) {
    for (Map.Entry<Damage, String> found : Iterables.limit(remedies.entrySet(), MOST_LISTED)) {
      out.println(found.getKey().sentence());
      out.println("  repair " + found.getValue() + ".");
    }
    if (remedies.size() > MOST_LISTED) {
      out.println(
          "And "
              + Words.count(remedies.size() - (long) MOST_LISTED, "more file")
              + "; verify --json lists them all.");
    }
  }

  public static String json(Inspection.Result result, Lake lake) {
    Map<Damage, String> remedies = result.remedies();
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("status", remedies.isEmpty() ? "sound" : "damaged")
            .put("run", result.published().map(RunRecord::run).orElse(null));
    ArrayNode files = json.putArray("damage");
    remedies.forEach(
        (damage, remedy) ->
            files
                .addObject()
                .put("file", lake.root().relativize(damage.file()).toString())
                .put("problem", damage.problem())
                .put("repair", remedy));
    result.notes().forEach(json.putArray("notes")::add);
    return json.toString();
  }
}
