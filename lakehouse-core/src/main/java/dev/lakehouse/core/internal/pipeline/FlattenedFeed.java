package dev.lakehouse.core.internal.pipeline;

import com.google.common.base.Strings;
import com.google.common.collect.ImmutableMap;
import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Debezium's events after the transformation ExtractNewRecordState, which adds some fields of the
 * envelope to the row: {@code __op}, {@code __lsn} or {@code __source_lsn}, and so on.
 *
 * @param paths of those fields, by their names without the leading underscores
 */
public record FlattenedFeed(ImmutableMap<String, String> paths) implements Serializable {
  private static final Pattern ADDED = Pattern.compile("(?:payload\\.)?__(.+)");
  private static final Pattern PLACE =
      Pattern.compile("(source_)?((commit_)?lsn|scn|pos|ts_[mu]s)");

  /** Empty unless some of the paths tell a record's operation, and its position or time. */
  public static Optional<FlattenedFeed> among(Stream<String> paths) {
    Map<String, String> added = new LinkedHashMap<>();
    paths
        .map(ADDED::matcher)
        .filter(Matcher::matches)
        .forEach(path -> added.putIfAbsent(path.group(1), path.group()));
    return (added.containsKey("op") || added.containsKey("deleted"))
            && added.keySet().stream().anyMatch(PLACE.asMatchPredicate())
        ? Optional.of(new FlattenedFeed(ImmutableMap.copyOf(added)))
        : Optional.empty();
  }

  /**
   * Returns the place of a record.
   *
   * @param values gives the record's value at a path
   * @param offset in its topic, or -1
   * @param sent when its topic got it, in microseconds, or 0
   */
  public FeedEvent eventOf(
      Function<String, @Nullable Object> values, boolean isTombstone, long offset, long sent) {
    LogPositions.Fields added =
        name ->
            paths.containsKey(name)
                ? Objects.toString(values.apply(paths.get(name)), "").strip()
                : null;
    LogPositions.Fields envelope =
        name ->
            name.equals("ts_us") && sent > 0 && Strings.isNullOrEmpty(added.text("ts_ms"))
                ? Long.toString(sent)
                : added.text(paths.containsKey(name) ? name : "transaction_" + name);
    if (isTombstone) {
      return LogPositions.of(FeedEvent.TOMBSTONE, name -> null, envelope, offset);
    }
    LogPositions.Fields source =
        name ->
            added.text(
                paths.containsKey("source_" + name) || name.startsWith("ts_")
                    ? "source_" + name
                    : name);
    String op = operation(added, source);
    return LogPositions.ofFlattened(op, name -> fieldOf(source, name), envelope, offset);
  }

  private static String operation(LogPositions.Fields added, LogPositions.Fields source) {
    String op = Strings.nullToEmpty(added.text("op"));
    if (op.length() == 1 && "crudt".contains(op)) {
      return op;
    }
    if ("true".equalsIgnoreCase(added.text("deleted"))) {
      return "d";
    }
    return Strings.nullToEmpty(source.text("snapshot")).matches("|false") ? "u" : "r";
  }

  /** Makes up for the marks of a snapshot's rows, where the records lack them. */
  private @Nullable String fieldOf(LogPositions.Fields source, String name) {
    String text = source.text(name);
    if (name.equals("snapshot") && text == null) {
      return "".equals(source.text("lsn")) ? FeedEvent.INCREMENTAL : FeedEvent.UNMARKED;
    }
    // A snapshot's row may have a higher lsn than a later change, so among rows that do not say
    // which they are, the time goes first.
    boolean goesByTime =
        !paths.containsKey("op") && source.text("snapshot") == null && source.text("ts_ms") != null;
    if (goesByTime && source.text("lsn") != null) {
      return name.equals("lsn") ? "" : name.equals("change_lsn") ? source.text("lsn") : text;
    }
    return text;
  }
}
