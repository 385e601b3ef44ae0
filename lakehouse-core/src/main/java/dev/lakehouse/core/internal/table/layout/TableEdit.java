package dev.lakehouse.core.internal.table.layout;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.DeletedRows;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.roaringbitmap.RoaringBitmap;

/**
 * Changes a committed table by rewriting as few of its files as it can, and merges small ones on
 * the way.
 */
public final class TableEdit {
  /**
   * A partition may gather this many small files. An hourly append would otherwise leave thousands.
   */
  private static final int MOST_SMALL_FILES = 16;

  /** Merging larger files would stall a batch for little gain, and is left to optimize. */
  private static final long SMALL = 2L << 20;

  private static final long BYTES_FOR_A_MERGING_TASK = 4 * SMALL;

  private final SparkSession spark;
  private final TableFiles base;
  private final StagedTable added;
  private final Storage storage;
  private final Set<String> touched = new HashSet<>();

  /** {@code added} holds the new rows, staged as a table of their own. */
  public TableEdit(SparkSession spark, TableFiles base, StagedTable added, Storage storage) {
    this.spark = spark;
    this.base = base;
    this.added = added;
    this.storage = storage;
  }

  /**
   * Looks for rows in some of the committed files, marks each file that has one, and gives the rows
   * of the search's result.
   *
   * @param search is given rows with {@link SparkTable#FILE}, and gives a few that start with it
   */
  public List<Row> touchWhere(Predicate<DataFile> among, UnaryOperator<Dataset<Row>> search) {
    List<DataFile> files = base.files().stream().filter(among).toList();
    List<Row> found =
        files.isEmpty()
            ? List.of()
            : search
                .apply(SparkTable.withPlaces(spark, base.with(files)).drop(SparkTable.POSITION))
                .collectAsList();
    found.forEach(row -> touch(files.get(row.getInt(0)).name()));
    return found;
  }

  /** This edit with other new rows. */
  public TableEdit adding(StagedTable others) {
    TableEdit edit = new TableEdit(spark, base, others, storage);
    edit.touched.addAll(touched);
    return edit;
  }

  /** The files that hold rows which change. */
  public TableFiles touched() {
    return base.only(touched);
  }

  /** Marks a data file as holding rows that change. */
  public void touch(String fileName) {
    touched.add(fileName);
  }

  /**
   * Stages the new version in {@code folder}.
   *
   * @param combine makes the rows to write from those of some old files, among them all touched
   *     ones, and the new rows
   */
  public StagedTable stage(BinaryOperator<Dataset<Row>> combine, Path folder) throws IOException {
    if (touched.isEmpty()) {
      return append();
    }
    Set<String> rewritten = Sets.union(touched, crowded());
    TableFiles kept = base.without(rewritten);
    Dataset<Row> rows =
        combine.apply(
            SparkTable.read(spark, base.only(rewritten)), SparkTable.read(spark, added.files()));
    TableLayout layout = (kept.files().isEmpty() ? storage : storage.forPart()).layout();
    return write(Layouts.arrange(rows, layout), folder).beside(kept);
  }

  /**
   * Stages the new version in the folder of the new rows. They stay in their files, and what
   * remains of the touched files keeps its order, so that the files' statistics stay narrow. With
   * deletion vectors the touched files stay too, unless they are worn.
   */
  public StagedTable removing(Removal removal) throws IOException {
    if (touched.isEmpty()) {
      return append();
    }
    if (!storage.layout().deletionVectors()) {
      return rewriting(base, Sets.union(touched, crowded()), removal.remaining());
    }
    List<DataFile> files = new ArrayList<>(base.without(touched).files());
    files.addAll(marked(removal));
    files.removeIf(file -> file.rows() == 0);
    Set<String> worn =
        files.stream().filter(TableEdit::isWorn).map(DataFile::name).collect(toImmutableSet());
    return rewriting(base.with(files), Sets.union(worn, crowded()), UnaryOperator.identity());
  }

  /** Returns the touched files with the rows that go marked as deleted. It takes one job. */
  private List<DataFile> marked(Removal removal) {
    Dataset<Row> rows = SparkTable.withPlaces(spark, touched());
    Dataset<Row> going = removal.going().apply(rows).select(SparkTable.FILE, SparkTable.POSITION);
    List<DataFile> marked = new ArrayList<>(touched().files());
    for (Map<Integer, RoaringBitmap> task :
        Tasks.run(
            going, "finding the rows that go", places -> new HashMap<>(positionsByFile(places)))) {
      task.forEach(
          (number, positions) -> {
            DataFile file = marked.get(number);
            positions.or(file.deletedPositions());
            positions.runOptimize();
            marked.set(number, file.deleting(new DeletedRows.Marked(positions)));
          });
    }
    return marked;
  }

  private static Map<Integer, RoaringBitmap> positionsByFile(Iterator<InternalRow> places) {
    Map<Integer, RoaringBitmap> byFile = new HashMap<>();
    while (places.hasNext()) {
      InternalRow place = places.next();
      int position = Math.toIntExact(place.getLong(1));
      byFile.computeIfAbsent(place.getInt(0), any -> new RoaringBitmap()).add(position);
    }
    return byFile;
  }

  /** Whether a file has lost so many rows that readers are better off if it is written again. */
  private static boolean isWorn(DataFile file) {
    return 2 * file.rows() < file.storedRows();
  }

  private StagedTable rewriting(
      TableFiles table, Set<String> names, UnaryOperator<Dataset<Row>> remaining)
      throws IOException {

    StagedTable staged = added.beside(table.without(names));
    if (staged.kept().files().size() == table.files().size()) {
      return staged;
    }
    Dataset<Row> rows = remaining.apply(SparkTable.read(spark, table.only(names)));
    return staged.plus(write(rows, added.files().folder()).files());
  }

  private StagedTable write(Dataset<Row> rows, Path folder) throws IOException {
    return new TableSink(spark, base.schema(), storage, folder)
        .stage(rows, folder.getFileName().toString());
  }

  /** Stages the old rows and the new ones, in the folder of the new ones. */
  public StagedTable append() throws IOException {
    Set<String> crowded = crowded();
    if (crowded.isEmpty()) {
      return added.beside(base);
    }
    TableFiles small = base.only(crowded);
    int tasks = 1 + (int) (small.bytes() / BYTES_FOR_A_MERGING_TASK);
    Dataset<Row> rows =
        Layouts.arrange(SparkTable.read(spark, small).coalesce(tasks), storage.forPart().layout());
    TableFiles merged =
        new TableSink(spark, base.schema(), storage, added.files().folder())
            .stage(rows, "merging small files")
            .files();
    Set<String> names = Sets.union(crowded, merged.names());
    return new StagedTable(added.format(), added.files(), base.without(crowded), names)
        .plus(merged);
  }

  /** The names of the files to merge, in each partition that has gathered too many small ones. */
  private Set<String> crowded() {
    Set<String> names = new HashSet<>();
    long limit = Math.min(SMALL, storage.layout().fileSize().orElse(Long.MAX_VALUE) / 2);
    for (List<DataFile> files : base.partitions()) {
      // The files that the layout asks for are left alone.
      List<DataFile> small =
          files.stream()
              .sorted(Comparator.comparingLong(DataFile::bytes))
              .limit(Math.max(0, files.size() - storage.layout().files().orElse(0)))
              .filter(file -> file.bytes() < limit)
              .toList();
      if (small.size() >= MOST_SMALL_FILES) {
        worthMerging(small).forEach(file -> names.add(file.name()));
      }
    }
    return names;
  }

  /**
   * The smallest few, and then each next one up to a file that outweighs all smaller ones together.
   * That one stays, so that a row is rewritten only a few times in its life.
   */
  private static List<DataFile> worthMerging(List<DataFile> smallestFirst) {
    List<DataFile> chosen = new ArrayList<>();
    long bytes = 0;
    for (DataFile file : smallestFirst) {
      if (chosen.size() >= MOST_SMALL_FILES / 2 && file.bytes() > bytes) {
        break;
      }
      chosen.add(file);
      bytes += file.bytes();
    }
    return chosen;
  }
}
