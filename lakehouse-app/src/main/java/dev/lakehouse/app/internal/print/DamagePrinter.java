package dev.lakehouse.app.internal.print;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import dev.lakehouse.app.result.VerifyResult;
import dev.lakehouse.app.result.VerifyResult.Damaged;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;

/**
 * The findings of {@code verify} and {@code repair}. Programs depend on the JSON fields: only add
 * to them.
 */
public final class DamagePrinter {
  private static final int MOST_LISTED = 50;

  private DamagePrinter() {}

  /** One line for each file, and one for what {@code repair} does about it. */
  public static void print(List<Damaged> remedies, PrintWriter out) {
    for (Damaged found : Iterables.limit(remedies, MOST_LISTED)) {
      out.println(Words.printable(found.file().toString()) + " " + found.problem() + ".");
      out.println("  repair " + found.remedy() + ".");
    }
    if (remedies.size() > MOST_LISTED) {
      out.println(
          "And "
              + Words.count(remedies.size() - (long) MOST_LISTED, "more file")
              + "; verify --json lists them all.");
    }
  }

  public static String json(VerifyResult result, Path lake) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("status", result.isSound() ? "sound" : "damaged")
            .put("run", result.run().isPresent() ? Long.valueOf(result.run().getAsLong()) : null);
    ArrayNode files = json.putArray("damage");
    result
        .damage()
        .forEach(
            damage ->
                files
                    .addObject()
                    .put("file", lake.relativize(damage.file()).toString())
                    .put("problem", damage.problem())
                    .put("repair", damage.remedy()));
    result.notes().forEach(json.putArray("notes")::add);
    return json.toString();
  }
}
