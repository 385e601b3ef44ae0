package dev.lakehouse.app.internal.init;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A feed whose records are rows with a few fields more, which say what happened and when.
 *
 * @param operation the path of the field that tells a delete
 * @param order the paths for {@code latest_by}. Debezium's records need none
 */
record FlatFeed(Kind kind, String operation, List<String> order) {
  /** Each is told by its field. */
  enum Kind {
    DEBEZIUM("__op", "string", " = 'd'", ""),
    /** Debezium's, if the transformation adds no operation. */
    REWRITTEN("__deleted", "boolean", "", ""),
    AIRBYTE(
        "_ab_cdc_deleted_at",
        "string",
        " is not null",
        "_ab_cdc_cursor _ab_cdc_lsn _ab_cdc_event_serial_no _ab_cdc_updated_at _ab_cdc_log_file _ab_cdc_log_pos"),
    /** A pre-image as a delete ends a key that an update has left. */
    DELTA(
        "_change_type",
        "string",
        " in ('delete', 'update_preimage')",
        "_commit_version _commit_timestamp");

    private final String field;
    private final String type;
    private final String deletes;
    private final String order;

    Kind(String field, String type, String deletes, String order) {
      this.field = field;
      this.type = type;
      this.deletes = deletes;
      this.order = order;
    }
  }

  private static final Pattern OWN =
      Pattern.compile(
          "schema\\..*|(.*\\.)?(__|_ab_cdc_|_airbyte_(?!data\\.)|_change_type$|_commit_(version|timestamp)$).*");

  static Optional<FlatFeed> among(List<String> paths) {
    for (String prefix : List.of("", "payload.", "_airbyte_data.")) {
      for (Kind kind : Kind.values()) {
        // A sample may have no delete.
        if (paths.contains(prefix + kind.field)
            || (kind == Kind.AIRBYTE && paths.contains(prefix + "_ab_cdc_updated_at"))) {
          Stream<String> order =
              Splitter.on(' ')
                  .splitToStream(kind.order)
                  .map(prefix::concat)
                  .filter(paths::contains);
          List<String> used = (kind == Kind.DELTA ? order.limit(1) : order).toList();
          return Optional.of(new FlatFeed(kind, prefix + kind.field, used));
        }
      }
    }
    return Optional.empty();
  }

  /** Whether a field is the feed's, and not the row's. */
  static boolean adds(String path) {
    return OWN.matcher(path).matches();
  }

  /** The schema beside a payload gets no columns. */
  boolean omits(String path) {
    return operation.startsWith("payload.") && path.startsWith("schema.");
  }

  boolean isDebezium() {
    return kind.order.isEmpty();
  }

  /** Returns Debezium's code for a record, or "?" for any row that is there. */
  String codeOf(Function<String, String> row) {
    String text = row.apply(operation).strip();
    return switch (kind) {
      case DEBEZIUM -> text;
      case REWRITTEN -> text.equalsIgnoreCase("true") ? "d" : "?";
      case AIRBYTE -> text.isEmpty() ? "?" : "d";
      case DELTA -> text.matches("insert|update_postimage") ? "c" : "d";
    };
  }

  /** Adds the keys after {@code key}, and reads the feed's fields as those need them. */
  void addRules(ContractDraft table) {
    if (table.namesOf(operation).isEmpty()) {
      table.add(SafeNames.of(operation), operation, Typing.TEXT);
    }
    table.retype(
        operation::equals,
        drafted ->
            kind == Kind.AIRBYTE
                ? (drafted.isText() ? Typing.TEXT : drafted).with("may_be_absent", true)
                : Typing.of(kind.type));
    // A snapshot's row has no place in the log.
    table.retype(
        path -> path.matches(".*_ab_cdc_(event_serial_no|log_file|log_pos)"),
        drafted -> drafted.with("backfill", drafted.isText() ? "'0'" : "0"));
    table.retype(path -> path.matches(".*__(source_)?snapshot"), drafted -> Typing.TEXT);
    String column = table.namesOf(operation).get(0);
    List<String> latestBy =
        new ArrayList<>(Lists.transform(order, path -> table.namesOf(path).get(0)));
    if (kind == Kind.DELTA && order.isEmpty()) {
      // Only an order can put a pre-image first.
      table.rules.add("delete_when: " + column + " = 'delete'");
      table.rules.add("ignore_when: " + column + " = 'update_preimage'");
      return;
    }
    if (kind == Kind.DELTA) {
      String goesLast = column + " in ('insert', 'update_postimage')";
      latestBy.add(table.add("goes_last", Typing.of("boolean").with("sql", goesLast)));
    }
    if (!latestBy.isEmpty()) {
      table.rules.add("latest_by: " + YamlText.value(latestBy));
    }
    table.rules.add("delete_when: " + column + kind.deletes);
  }
}
