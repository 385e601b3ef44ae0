package dev.lakehouse.app.internal.running;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.base.Joiner;
import com.google.common.collect.Sets;
import dev.lakehouse.app.internal.checking.Redaction;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.step.TableBuilder;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.text.Mentions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * Stops an erasure after which a table with a key would show a row that had been displaced or
 * deleted. An erasure may only take rows out of such a table, so the check compares the table as it
 * is with the table as it would be, and needs to know no rule by which records follow each other.
 */
record RevivalCheck(SilverTable table, Rebuild rebuild, Redaction redaction, Mentions subjects) {
  private static final String ROW = "row";

  /**
   * Builds the tables that have a key from the new copies, and throws if one would get an older row
   * back. The rebuild takes them over, so that they are built once.
   *
   * @param subjects the values that no message may quote
   */
  static Optional<Execution> run(Rebuild rebuild, Mentions subjects) throws IOException {
    List<SilverTable> keyed =
        rebuild.engine().pipeline().silverTables().stream()
            .filter(
                table ->
                    rebuild.tables().contains(table.name()) && !table.contract().key().isEmpty())
            .toList();
    if (keyed.isEmpty()) {
      return Optional.empty();
    }
    Set<String> names = keyed.stream().map(SilverTable::name).collect(toImmutableSet());
    Set<String> current = Sets.difference(names, rebuild.last().staleTables().keySet());
    try {
      Ingestion old = Ingestion.asOf(rebuild.last(), rebuild.engine(), rebuild.scratch());
      // This builds nothing, unless an edit, an upgrade or damage has outdated a published table.
      Plan plan = old.plan();
      Execution before =
          Execution.preview(
              old,
              plan.lake().incomplete().isEmpty() ? plan : old.planFullRefresh(rebuild.last()),
              current,
              any -> {});
      Execution after = rebuild.stage(names, rebuild.scratch(), Optional.empty(), any -> {});
      for (SilverTable table : keyed) {
        new RevivalCheck(table, rebuild, after.redaction(), subjects)
            .require(before.filesOf(table.name()), after.filesOf(table.name()));
      }
      return Optional.of(after);
    } catch (RuntimeException e) {
      throw rebuild.explain(e);
    }
  }

  private void require(TableFiles before, TableFiles after) {
    List<Row> revived =
        comparable(after).join(comparable(before).select(ROW), ROW, "left_anti").takeAsList(1);
    if (!revived.isEmpty()) {
      boolean losesRecords =
          table.sources().stream()
              .map(rebuild.erasures()::get)
              .anyMatch(source -> source != null && !source.erased().isEmpty());
      throw LakehouseException.failed(
          "In table "
              + quote(table.name())
              + ", an older row of "
              + describe(revived.get(0))
              + " would come back in place of one that goes."
              + (losesRecords ? remedyForSnapshots() + remedyForKeys() : "")
              + remedyForReferences());
    }
  }

  /** Each row as one text, followed by the parts of its key. */
  private Dataset<Row> comparable(TableFiles files) {
    TableBuilder builder = rebuild.engine().builder(table);
    boolean isSteady = builder.isRepeatable() && builder.externals().equals(Externals.NONE);
    Column[] own =
        table.contract().columns().stream()
            .filter(
                column -> column.isKept() && column.cap().isEmpty() && column.impute().isEmpty())
            .filter(column -> isSteady || column.sql().or(column::backfill).isEmpty())
            .map(column -> SqlTypes.column(column.name()))
            .toArray(Column[]::new);
    Column[] key =
        table.contract().key().stream()
            .map(name -> SqlTypes.column(name).cast(DataTypes.StringType))
            .toArray(Column[]::new);
    return SparkTable.read(rebuild.engine().spark(), files)
        .select(
            functions.struct(own).cast(DataTypes.StringType).as(ROW),
            functions.array(key).as("key"));
  }

  private String describe(Row revived) {
    return table.contract().key().stream().anyMatch(name -> redaction.hides(table.name(), name))
        ? "some key"
        : "the key "
            + quote(subjects.hiddenIn(Joiner.on(", ").useForNull("null").join(revived.getList(1))));
  }

  private String remedyForSnapshots() {
    return table.contract().changes().asOf().isEmpty()
        ? ""
        : " If the last snapshot has only records that would be erased, run the pipeline with a later one first, or read \"as_of\" from _file_date.";
  }

  private String remedyForKeys() {
    return table.contract().columns().stream().anyMatch(column -> column.identifies().isPresent())
        ? " If its older record names another subject, erase that one too."
        : " If each key is one subject's, give the table a column with \"identifies\", and the key goes with all its records. If subjects share its keys, build it in gold.";
  }

  private String remedyForReferences() {
    Set<String> rebuilt = rebuild.engine().pipeline().downstreamOf(rebuild.tables());
    List<String> columns =
        table.contract().referring().stream()
            .filter(column -> rebuilt.contains(column.limits().references().orElseThrow().table()))
            .map(ColumnRule::name)
            .toList();
    return columns.isEmpty()
        ? ""
        : " If its latest record refers to an erased row, give "
            + Words.some(columns)
            + " \"identifies\", and name its value as a subject too, so that the key goes with all its records.";
  }
}
