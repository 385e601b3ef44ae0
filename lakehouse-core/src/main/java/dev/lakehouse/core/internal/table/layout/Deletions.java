package dev.lakehouse.core.internal.table.layout;

import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.DeletedRows;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.roaringbitmap.RoaringBitmap;

/** Takes rows out of a table without writing its files again, for deletion vectors. */
final class Deletions {
  private Deletions() {}

  /**
   * Returns the files, in the same order, with the rows that go marked as deleted. It takes one
   * job.
   */
  static TableFiles mark(SparkSession spark, TableFiles files, Removal removal) {
    Dataset<Row> going =
        removal
            .going()
            .apply(SparkTable.withPlaces(spark, files))
            .select(SparkTable.FILE, SparkTable.POSITION);
    List<DataFile> marked = new ArrayList<>(files.files());
    for (Map<Integer, RoaringBitmap> task :
        Tasks.run(going, "finding the rows that go", places -> new HashMap<>(gather(places)))) {
      task.forEach(
          (number, positions) -> {
            DataFile file = marked.get(number);
            positions.or(file.deletedPositions());
            positions.runOptimize();
            marked.set(number, file.deleting(new DeletedRows.Marked(positions)));
          });
    }
    return files.with(marked);
  }

  /** Whether a file has lost so many rows that readers are better off if it is written again. */
  static boolean isWorn(DataFile file) {
    return 2 * file.rows() < file.storedRows();
  }

  private static Map<Integer, RoaringBitmap> gather(Iterator<InternalRow> places) {
    Map<Integer, RoaringBitmap> byFile = new HashMap<>();
    places.forEachRemaining(
        row ->
            byFile
                .computeIfAbsent(row.getInt(0), any -> new RoaringBitmap())
                .add(Math.toIntExact(row.getLong(1))));
    return byFile;
  }
}
