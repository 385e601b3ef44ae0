package dev.lakehouse.app.internal.print;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.result.EraseResult;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Words an erasure's receipt. */
public final class ReceiptPrinter {
  private static final int MOST_FILES = 3;

  private ReceiptPrinter() {}

  public static String json(EraseResult receipt, boolean isDone) {
    ObjectMapper mapper =
        new ObjectMapper().setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);
    ObjectNode json =
        mapper
            .createObjectNode()
            .put("status", isDone ? "erased" : "dry_run")
            .put("records", receipt.records());
    return json.setAll(mapper.<ObjectNode>valueToTree(receipt)).toString();
  }

  public static void print(EraseResult receipt, boolean isDone, PrintWriter out) {
    for (EraseResult.OfLake lake : receipt.lakes()) {
      out.println(
          (isDone ? "Erased " : "Would erase ")
              + Words.count(lake.records(), "record")
              + " from "
              + lake.lake()
              + (lake.run() == null ? "" : ", as run " + lake.run())
              + ".");
      lake.sources()
          .forEach(
              (source, records) ->
                  line(
                      out,
                      "Bronze " + source + ", " + Words.count(records, "record"),
                      files(lake.files().getOrDefault(source, Map.of()))));
      line(out, "Tables built anew, without their earlier versions", lake.rebuilt());
      line(out, "Unpublished tables deleted", lake.deleted());
      line(out, "Exports written again", lake.exports());
      line(out, "Also deleted", lake.cleared());
      if (!lake.lostRuns().isEmpty()) {
        long first = lake.lostRuns().get(0);
        long last = lake.lostRuns().get(lake.lostRuns().size() - 1);
        out.println(
            "  "
                + (first == last ? "Run " + first : "Runs " + first + " to " + last)
                + " can no longer be read for these tables, or rolled back to. The run log keeps no earlier warning or reason.");
      }
      lake.warnings().forEach(warning -> out.println("  Warning: " + warning));
      out.println();
    }
    if (receipt.subjects() > 0) {
      out.println(
          "The lake "
              + (isDone ? "keeps" : "would keep")
              + " a salted hash of "
              + Words.count(receipt.subjects(), "subject")
              + ", and drops such records while they land.\n");
    }
    out.println("Outside the reach of erase:");
    receipt.outOfReach().forEach(sentence -> out.println("  " + sentence));
  }

  private static List<String> files(Map<String, Long> records) {
    return Stream.concat(
            records.entrySet().stream()
                .limit(MOST_FILES)
                .map(
                    file ->
                        Words.printable(file.getKey())
                            + " ("
                            + Words.number(file.getValue())
                            + ")"),
            records.size() > MOST_FILES
                ? Stream.of("and " + Words.count(records.size() - (long) MOST_FILES, "more file"))
                : Stream.empty())
        .toList();
  }

  private static void line(PrintWriter out, String label, List<String> items) {
    if (!items.isEmpty()) {
      out.println("  " + label + ": " + String.join(", ", items));
    }
  }
}
