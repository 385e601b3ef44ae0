package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.pipeline.Expectations.Allowance;
import dev.lakehouse.core.internal.pipeline.Objective;
import dev.lakehouse.core.text.Sizes;
import dev.lakehouse.core.text.Words;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Loads the top-level {@code objectives}. */
final class ObjectiveLoader {

  private static final Pattern SHARE = Pattern.compile("([0-9]{1,6}(?:\\.[0-9]{1,9})?) ?%");

  private ObjectiveLoader() {}

  static ImmutableList<Objective> load(Setting objectives, TableNames names, SharedSql shared) {
    return objectives
        .byName("\"objectives\"", entry -> objective(entry, names, shared))
        .values()
        .asList();
  }

  private static Optional<Objective> objective(Setting entry, TableNames names, SharedSql shared) {
    Section section = entry.section("objective " + Words.quote(entry.key()));
    section.allow("max");
    if (section.has("size")) {
      section.refuseBeside("query", "size", "stands beside \"size\". Make two objectives of them.");
      ImmutableList<String> parts = parts(section.get("size"), names);
      return section
          .require("max", "60%")
          .parsed(
              ObjectiveLoader::limit,
              Setting.cannotBe("Give a share of the raw input such as 60%, or a size such as 2GB."))
          .map(max -> new Objective.Size(entry.key(), parts, max));
    }
    Setting query =
        section.require("query", "select * from TABLE. Or bound a size, as in size: gold");
    Optional<Duration> max =
        query.isPresent() ? section.require("max", "500ms").span() : Optional.empty();
    Optional<String> sql = query.text();
    Optional<ImmutableList<String>> inputs =
        sql.flatMap(text -> shared.readsOf(text, query, section.description()).map(shared::stored));
    return inputs.flatMap(
        read -> max.map(most -> new Objective.Latency(entry.key(), sql.get(), read, most)));
  }

  private static ImmutableList<String> parts(Setting size, TableNames names) {
    List<String> choices = ImmutableList.copyOf(Iterables.concat(Objective.PARTS, names.all()));
    return size.texts().stream()
        .flatMap(given -> size.nameAmong(given, choices, "no table, layer or \"lake\"").stream())
        .collect(toImmutableList());
  }

  private static Optional<Allowance> limit(String text) {
    Matcher share = SHARE.matcher(text);
    if (share.matches()) {
      return Optional.of(new Allowance(new BigDecimal(share.group(1)), true));
    }
    // A bare 0.6 or 60 is more likely a share than a number of bytes.
    return Sizes.parse(text)
        .filter(any -> !text.matches("[0-9.]+"))
        .map(size -> new Allowance(BigDecimal.valueOf(size), false));
  }
}
