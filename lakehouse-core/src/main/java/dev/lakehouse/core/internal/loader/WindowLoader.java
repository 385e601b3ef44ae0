package dev.lakehouse.core.internal.loader;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.PipelineSpec.Streaming;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.pipeline.WindowTable.Window;
import dev.lakehouse.core.text.Words;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Loads a gold table that has a {@code window}, and the top-level {@code streaming}. */
final class WindowLoader {

  /** Longer than most wrong time zones can explain, and shorter than a wrong date. */
  private static final Duration USUAL_MAX_AHEAD = Duration.ofHours(12);

  private static final Duration LONGEST = Duration.ofDays(36_500);
  private static final int MOST_WINDOWS_OF_A_ROW = 1500;
  private static final int MOST_STATE_PARTITIONS = 10_000;

  private WindowLoader() {}

  static Streaming streaming(Setting setting) {
    Section section = setting.section("\"streaming\"");
    return new Streaming(
        length(section.get("trigger_interval")).orElse(Duration.ofSeconds(1)),
        section.get("files_per_trigger").count(Integer.MAX_VALUE),
        section.get("state_partitions").count(MOST_STATE_PARTITIONS));
  }

  /** Empty if too little of the table is right for it to be checked any further. */
  static Optional<WindowTable> load(
      Section table,
      List<SilverTable> silver,
      TableNames names,
      Storage storage,
      Expectations expect,
      String digest) {
    table.require("window", "{ time: event_time, size: 10m, watermark: 5m }");
    Section window = table.part("window");
    Setting input = table.require("from", "NAME_OF_A_SILVER_TABLE");
    Optional<String> from =
        names.isEnabled(table.whole().textAt("from"), input)
            ? source(input, silver)
            : Optional.empty();
    ImmutableList<String> groupBy = table.get("group_by").texts();
    ImmutableMap<String, String> aggregates =
        table
            .require("aggregates", "{ rows: count(*) }")
            .byName("the aggregates of " + table.description(), Setting::text);
    if (table.has("emit") && window.has("emit")) {
      window.refuse("emit", "is given beside the window too. Remove one.");
    }
    boolean showsOpen = !(table.has("emit") ? table : window).get("emit").chooses("all", "closed");
    String name = table.whole().key();

    Optional<Window> rule = window(window);
    if (from.isEmpty() || rule.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        new WindowTable(
            name, from.get(), rule.get(), groupBy, aggregates, showsOpen, storage, expect, digest));
  }

  private static Optional<Window> window(Section section) {
    Optional<String> time = section.require("time", "event_time").text();
    Optional<Duration> size = length(section.require("size", "10m"));
    Optional<Duration> slide = length(section.get("slide")).or(() -> size);
    Optional<Duration> watermark = bounded(section.require("watermark", "5m"));
    Optional<Duration> maxAhead = length(section.get("max_ahead"));
    if (time.isEmpty() || size.isEmpty() || slide.isEmpty() || watermark.isEmpty()) {
      return Optional.empty();
    }
    if (slide.get().compareTo(size.get()) > 0) {
      section.refuse(
          "slide",
          "is longer than \"size\", so some rows would be in no window. Make it at most as long.");
      return Optional.empty();
    }
    if (size.get().dividedBy(slide.get()) > MOST_WINDOWS_OF_A_ROW) {
      section.refuse(
          "slide",
          "puts each row into more than "
              + Words.number(MOST_WINDOWS_OF_A_ROW)
              + " windows. Make it longer.");
      return Optional.empty();
    }
    return Optional.of(
        new Window(
            time.get(),
            size.get(),
            slide.get(),
            watermark.get(),
            maxAhead.orElse(
                Collections.max(List.of(USUAL_MAX_AHEAD, size.get(), watermark.get())))));
  }

  private static Optional<String> source(Setting from, List<SilverTable> silver) {
    List<String> names = Lists.transform(silver, SilverTable::name);
    Optional<String> source =
        from.text().flatMap(name -> from.nameAmong(name, names, "not a silver table"));
    if (source.isPresent()) {
      SilverTable table = silver.get(names.indexOf(source.get()));
      String updating = "names " + Words.quote(table.name()) + ", whose rows can change: ";
      String remedy =
          ", and a window cannot take back a row that it has counted. Read a table without that, or write the table as \"sql\" with GROUP BY window(...).";
      if (!table.contract().key().isEmpty()) {
        from.refuse(updating + "it has a \"key\"" + remedy);
      } else if (!table.parents().isEmpty()) {
        from.refuse(updating + "it has \"references\"" + remedy);
      } else if (table.contract().fillsAcrossFiles()) {
        from.refuse(updating + "its \"impute\" or \"cap\" takes a statistic across files" + remedy);
      }
    }
    return source;
  }

  private static Optional<Duration> length(Setting setting) {
    return setting.unless(
        bounded(setting),
        Duration::isZero,
        "cannot be zero. Give a length of time such as 10s or 5m.");
  }

  private static Optional<Duration> bounded(Setting setting) {
    return setting.unless(
        setting.span(),
        span -> span.compareTo(LONGEST) > 0,
        "is more than a century. Make it shorter.");
  }
}
