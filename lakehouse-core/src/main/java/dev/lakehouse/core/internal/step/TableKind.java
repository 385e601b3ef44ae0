package dev.lakehouse.core.internal.step;

import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.spark.sql.types.StructType;

/** How one table of a pipeline is planned and built. Making one starts no Spark. */
public interface TableKind {
  /**
   * The least work that follows a change of input: to build, or to update. It reads nothing. The
   * planner has already dealt with a table that is new, edited or damaged.
   *
   * @param inputs by name, in the order in which the table lists them
   */
  Step plan(TableRecord previous, Map<String, Change> inputs);

  /**
   * Reports the mistakes that take Spark's analyzer to see, below the table's {@code location}.
   * Empty only if a mistake, here or in an input, keeps the table from being built.
   *
   * @param schemas those of the sources and tables so far whose columns are known
   * @param isRepeatable see {@link TableBuilder#isRepeatable}
   */
  Optional<TableBuilder> check(
      Map<String, StructType> schemas,
      Predicate<String> isRepeatable,
      SqlAnalyzer analyzer,
      ConfigLocation location);

  /**
   * Whether a step that follows an edit keeps the table, if the columns that it needs are the same.
   */
  default boolean comparesColumns() {
    return false;
  }

  /** Whether even an update may have to read all of its input. */
  default boolean mayReadAll() {
    return false;
  }

  /** What a user should know of a table that goes on from {@code previous}. */
  default Optional<String> caveat(TableRecord previous) {
    return Optional.empty();
  }
}
