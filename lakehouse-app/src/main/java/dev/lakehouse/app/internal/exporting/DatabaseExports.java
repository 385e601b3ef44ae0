package dev.lakehouse.app.internal.exporting;

import static dev.lakehouse.core.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.hash.Hashing;
import dev.lakehouse.app.internal.checking.ExportedFiles;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.ProgressListener.Activity;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.database.Connections;
import dev.lakehouse.core.internal.database.Database;
import dev.lakehouse.core.internal.database.Unreachable;
import dev.lakehouse.core.internal.lake.Documents;
import dev.lakehouse.core.internal.lake.Documents.Required;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.DatabaseExport;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.text.Secrets;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.gold.internal.export.ExportOwner;
import dev.lakehouse.gold.internal.export.ExportTable;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings the exports to databases up to the last published run. They follow its commit, so the run
 * log cannot say whether they succeeded: the lake keeps a receipt for each.
 */
public record DatabaseExports(PipelineSpec pipeline, Lake lake) {
  private static final Logger LOG = LoggerFactory.getLogger(DatabaseExports.class);

  /** By table, a hash of where which version of it went. This is the stored form. */
  record Receipts(@Required Map<String, String> tables) {}

  /** Throws for an export whose driver is missing, which would otherwise show after the commit. */
  void requireDrivers() {
    for (Map.Entry<String, DatabaseExport> each : all().entrySet()) {
      try {
        Connections.driverFor(each.getValue().database());
      } catch (Unreachable missing) {
        throw LakehouseException.failed(
            "Cannot export table " + quote(each.getKey()) + ": " + missing.getMessage(), missing);
      }
    }
  }

  /** Where a planned run would export to. It asks no server. */
  public List<String> dueAfter(Plan plan) {
    Map<String, String> receipts = receipts();
    List<String> places = new ArrayList<>();
    all()
        .forEach(
            (name, export) -> {
              TableRecord kept = plan.kept().get(name);
              if (!plan.leavesBehind(name)
                  && (kept == null || !receiptFor(export, kept).equals(receipts.get(name)))) {
                places.add(export.place());
              }
            });
    return places;
  }

  /**
   * Writes those that are behind, and gives their places. It tries all before it throws for any.
   * The caller holds the lake's lock.
   *
   * @param looks whether to ask the database, too, if it still has the others
   * @param leftBehind the tables whose exports stay as they are
   */
  public List<String> catchUp(boolean looks, Set<String> leftBehind, ProgressListener observer) {
    Map<String, DatabaseExport> all = Maps.filterKeys(all(), name -> !leftBehind.contains(name));
    Optional<RunRecord> run =
        all.isEmpty() ? Optional.empty() : lake.runs().last(RunRecord.Status.PUBLISHED);
    Map<String, String> receipts = new TreeMap<>(receipts());
    List<String> written = new ArrayList<>();
    List<String> failures = new ArrayList<>();
    for (Map.Entry<String, DatabaseExport> each : all.entrySet()) {
      String name = each.getKey();
      DatabaseExport export = each.getValue();
      TableRecord table = run.map(last -> last.tables().get(name)).orElse(null);
      boolean wasDone = table != null && receiptFor(export, table).equals(receipts.get(name));
      if (table == null || (wasDone && !looks)) {
        continue;
      }
      String missed = "table " + quote(name) + " is not exported to " + export.place();
      try (ExportTable target = connect(name, export)) {
        Optional<String> other = otherOwner(name, export, target);
        if (other.isPresent() && !pipeline.adopts()) {
          // An erasure must be able to finish on a lake that has lost its export.
          Consumer<String> report = looks ? failures::add : observer::warning;
          report.accept(
              "The "
                  + missed
                  + ", which belongs to "
                  + other.get()
                  + ". To take it over for this lake, run once with --adopt.");
          continue;
        }
        ExportOwner.identify(lake);
        if (!wasDone || other.isPresent() || !target.holds(table.rows())) {
          write(name, table, target, observer);
          receipts.put(name, receiptFor(export, table));
          Documents.write(lake.exported(), new Receipts(receipts));
          written.add(export.place());
        }
        target.record(ExportOwner.of(lake, null), other.isPresent());
      } catch (SQLException | IOException e) {
        if (wasDone && e instanceof Unreachable) {
          observer.warning(
              "The export of table "
                  + quote(name)
                  + " was up to date, and is not checked: "
                  + Secrets.hide(String.valueOf(e.getMessage())));
        } else {
          failures.add(
              "Run "
                  + run.orElseThrow().run()
                  + " is published, but "
                  + missed
                  + ": "
                  + reason(export, e)
                  + " The next run tries again.");
        }
      }
    }
    if (!failures.isEmpty()) {
      throw LakehouseException.failed(String.join("\n", failures));
    }
    return written;
  }

  /**
   * See {@link Exports#takeOver}. A server that cannot be asked now is asked before it is written
   * to.
   */
  List<String> takenOver(List<Table> tables) {
    List<String> sentences = new ArrayList<>();
    Set<Database> down = new HashSet<>();
    for (String name : Lists.transform(tables, Table::name)) {
      DatabaseExport export = all().get(name);
      if (export != null && !down.contains(export.database())) {
        try (ExportTable target = connect(name, export)) {
          otherOwner(name, export, target)
              .map(owner -> Exports.takeOver(pipeline, name, export.place(), owner))
              .ifPresent(sentences::add);
        } catch (Unreachable e) {
          down.add(export.database());
        } catch (SQLException e) {
          LOG.info("Cannot ask whose export {} is", export.place());
        }
      }
    }
    return sentences;
  }

  /** Where these tables are exported to. */
  public List<String> placesOf(Set<String> tables) {
    return Maps.filterKeys(all(), tables::contains).values().stream()
        .map(DatabaseExport::place)
        .toList();
  }

  /** A sentence for each export that an environment leaves out. */
  public List<String> leftOut() {
    return pipeline.tables().stream()
        .filter(
            table ->
                pipeline.environment().isPresent() && table.storage().databaseExport().isPresent())
        .map(
            table ->
                "Table "
                    + quote(table.name())
                    + " is not exported to its database, since an environment writes only to its own lake.")
        .toList();
  }

  private ExportTable connect(String name, DatabaseExport export) throws Unreachable {
    return new ExportTable(export, pipeline.name() + "." + name);
  }

  /** Whose the database's table is, if another lake's. Where it names none, the receipts tell. */
  private Optional<String> otherOwner(String name, DatabaseExport export, ExportTable target)
      throws SQLException {
    Optional<String> comment = target.comment();
    if (comment.isEmpty()) {
      return Optional.empty();
    }
    Optional<ExportOwner> recorded = ExportOwner.inComment(comment.get());
    if (recorded.isPresent()) {
      return recorded
          .filter(owner -> !owner.is(ExportOwner.of(lake, null), null, pipeline.stores()))
          .map(owner -> owner.describe(null));
    }
    Optional<Lake> declared =
        ExportedFiles.declaredInsteadOf(pipeline, lake).filter(own -> wrote(own, name, export));
    if (declared.isPresent()) {
      return Optional.of("the lake at " + declared.get().root());
    }
    return ExportTable.wasCreatedByAnExport(comment.get()) && !receipts().containsKey(name)
        ? Optional.of("another lake")
        : Optional.empty();
  }

  private static boolean wrote(Lake lake, String name, DatabaseExport export) {
    String receipt = receiptsOf(lake).get(name);
    return receipt != null
        && lake.runs()
            .survivors()
            .flatMap(run -> Stream.ofNullable(run.tables().get(name)))
            .anyMatch(table -> receiptFor(export, table).equals(receipt));
  }

  private void write(String name, TableRecord table, ExportTable target, ProgressListener observer)
      throws SQLException, IOException {
    LOG.info("Exporting {} to its database", name);
    try (Activity unused = observer.begin("Exporting " + name, 0)) {
      target.replace(
          new TableStore(lake).readWhole(table), ExportOwner.of(lake, null), pipeline.adopts());
    }
  }

  private String reason(DatabaseExport export, Exception failure) {
    if (!(failure instanceof SQLException refused)) {
      return Words.cause((IOException) failure);
    }
    return pipeline.hasSensitiveColumns()
            && !String.valueOf(refused.getSQLState()).matches("(42|08|0A|2B).*")
        ? "the database reports SQLSTATE "
            + refused.getSQLState()
            + ". Its words are left out, because they may quote a sensitive value."
        : "the database says: " + export.database().wordsOf(refused);
  }

  private Map<String, DatabaseExport> all() {
    Map<String, DatabaseExport> all = new LinkedHashMap<>();
    for (Table table : pipeline.tables()) {
      table.storage().databaseExport().ifPresent(export -> all.put(table.name(), export));
    }

    return pipeline.environment().isEmpty() ? all : Map.of();
  }

  private Map<String, String> receipts() {
    return all().isEmpty() ? Map.of() : receiptsOf(lake);
  }

  private static Map<String, String> receiptsOf(Lake lake) {
    return Documents.ifSound(lake.exported(), Receipts.class)
        .map(Receipts::tables)
        .orElse(Map.of());
  }

  private static String receiptFor(DatabaseExport export, TableRecord table) {
    return Hashing.sha256()
        .hashString(export.place() + " " + table.builtInRun() + " " + table.version(), UTF_8)
        .toString();
  }
}
