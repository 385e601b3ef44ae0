package dev.lakehouse.bronze.internal.connect;

import com.google.common.base.Throwables;
import dev.lakehouse.bronze.internal.connect.Extractor.Extraction;
import dev.lakehouse.bronze.internal.connect.Extractor.Failure;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.core.internal.database.Unreachable;
import dev.lakehouse.core.internal.pipeline.Upstream;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.VariantType;
import org.jspecify.annotations.Nullable;

/** Reads all rows of a user's dataset, a partition at a time. Equal rows do not land again. */
record DatasetExtractor(Upstream.Spark source) implements Extractor {
  @Override
  public Extraction read(Earlier earlier, Path folder) throws IOException {
    SparkSession spark = Sessions.workingCopy(source.sessions().get());
    try {
      Dataset<?> given = given(spark);
      if (given == null || given.isStreaming()) {
        throw new Failure(
            "its reader gives "
                + (given == null ? "null" : "a stream")
                + ". Return a batch Dataset.");
      }
      // In the copy of the session, no setting of the caller's changes how a value is spelled.
      Dataset<Row> rows = Sessions.moved(given, spark);
      List<String> names = List.of(rows.columns());
      if (names.isEmpty() || Set.copyOf(names).size() < names.size()) {
        throw new Failure(
            "its dataset has the columns "
                + Words.printable(names.toString())
                + ". Give it one or more, each with a name of its own.");
      }
      ExtractHead head =
          ExtractHead.ofRows(
              Stream.of(rows.schema().fields())
                  .map(field -> new ExtractHead.Column(field.name(), kindOf(field.dataType())))
                  .toList());
      try (ExtractWriter writer = new ExtractWriter(folder, head)) {
        for (Iterator<Row> each = rows.toLocalIterator(); each.hasNext(); ) {
          writer.addToContent(SparkRows.cellsOf(each.next()));
        }
        return writer.finishWhole(Position.of(Position.subjectOf(source)), earlier);
      }
    } catch (Failure | InterruptedIOException e) {
      throw e;
    } catch (Exception | LinkageError e) {
      // Spark's Scala code throws checked exceptions without declaring them.
      throw new Unreachable(
          "its dataset gives this error: " + SqlProblem.sentence(Throwables.getRootCause(e)));
    }
  }

  @SuppressWarnings("unchecked")
  private @Nullable Dataset<?> given(SparkSession spark) {
    return ((Function<SparkSession, Dataset<?>>) source.reader().instance()).apply(spark);
  }

  private static ExtractHead.Kind kindOf(DataType type) {
    if (type instanceof StructType
        || type instanceof ArrayType
        || type instanceof MapType
        || type instanceof VariantType) {
      return ExtractHead.Kind.JSON;
    }
    return type instanceof StringType ? ExtractHead.Kind.TEXT : ExtractHead.Kind.TYPED;
  }
}
