package dev.lakehouse.app.internal.print;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.result.AdviceResult;
import dev.lakehouse.app.result.AdviceResult.Measured;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.IntStream;

/** Advice, for people or as JSON. */
public record AdvicePrinter(String table, AdviceResult advice) {
  private static final String[] HEADER = {
    "layout", "files", "size", "write", "read, ms", "files read", "bytes read", "pays after"
  };

  public void print(PrintWriter out) {
    TextTable layouts = new TextTable(column -> column > 0, HEADER);
    IntStream.range(0, advice.layouts().size()).mapToObj(this::cells).forEach(layouts::add);
    layouts.print(out);
    out.println(
        "\nA read is one run of all the queries in a warm Spark: the median of "
            + advice.present().readSeconds().size()
            + ", and their range.");
    out.println(
        "A layout pays once the reads between two writes have saved what it adds to a write.\n");
    Optional<Measured> best = advice.best();
    if (best.isEmpty()) {
      out.println(
          advice.matchesNoRow()
              ? "The queries match no row, so they cannot judge a layout. Filter by values that the table has."
              : "No layout beats the present one by more than the noise. Keep it.");
      return;
    }
    double gain = advice.present().read().median() / best.get().read().median();
    out.print(String.format(Locale.ROOT, "The queries run %.1f times as fast ", gain));
    String yaml = best.get().layout();
    String andRun = " table " + Words.quote(table) + ", and run the pipeline";
    if (yaml.equals(advice.present().layout())) {
      out.println("once the table's small files are merged. Run optimize.");
    } else if (yaml.isEmpty()) {
      out.println("without a layout. Remove \"layout\" from" + andRun + ".");
    } else {
      out.println("with this. Paste it into" + andRun + ":\n\n    layout: " + yaml);
    }
  }

  public String json() {
    ObjectNode json = Json.object().put("table", table);
    json.put("advice", advice.best().map(best -> best.layout()).orElse(null));
    for (Measured each : advice.layouts()) {
      json.withArrayProperty("layouts")
          .addObject()
          .put("layout", each.layout())
          .put("files", each.files())
          .put("bytes", each.bytes())
          .put("write_ms", millis(each.writeSeconds()))
          .put("read_ms", millis(each.read().median()))
          .put("least_read_ms", millis(each.read().least()))
          .put("most_read_ms", millis(each.read().most()))
          .put("files_read", each.filesRead())
          .put("bytes_read", each.bytesRead())
          .put("pays_after_reads", Json.orNull(advice.readsToPay(each)));
    }
    return json.toString();
  }

  private String[] cells(int index) {
    Measured each = advice.layouts().get(index);
    String layout = each.layout().isEmpty() ? "none" : Words.printable(each.layout());
    String paysAfter = "";
    if (index == 0) {
      layout = "present: " + layout;
    } else {
      if (each.layout().equals(advice.present().layout())) {
        layout = "present, optimized";
      }
      OptionalLong reads = advice.readsToPay(each);
      paysAfter = reads.isPresent() ? Words.count(reads.getAsLong(), "read") : "no clear gain";
    }
    return new String[] {
      layout,
      Words.number(each.files()),
      Words.bytes(each.bytes()),
      String.format(Locale.ROOT, "%.2f s", each.writeSeconds()),
      String.format(
          Locale.ROOT,
          "%,d (%,d to %,d)",
          millis(each.read().median()),
          millis(each.read().least()),
          millis(each.read().most())),
      Words.number(each.filesRead()),
      Words.bytes(each.bytesRead()),
      paysAfter
    };
  }

  private static long millis(double seconds) {
    return Math.round(1000 * seconds);
  }
}
