package dev.lakehouse.gold.internal.window.spark;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.spark.Sessions;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.streaming.Offset;
import org.apache.spark.sql.execution.streaming.Source;
import org.apache.spark.sql.sources.StreamSourceProvider;
import org.apache.spark.sql.types.StructType;
import scala.Option;
import scala.Tuple2;

/**
 * A streaming source that is handed its batches. Spark's file and Delta sources would read only
 * committed rows, and a run must see its windows before it commits anything.
 */
public final class Feed implements Source {
  /** Spark makes a source from options alone. Each key is one feed's own. */
  private static final Map<String, Feed> OPEN = new ConcurrentHashMap<>();

  private record Batch(long number, JavaRDD<InternalRow> rows) {}

  /** Stored as Spark's own {@code LongOffset} is, whose package differs between its versions. */
  private static final class Position extends Offset {
    private final long number;

    Position(long number) {
      this.number = number;
    }

    @Override
    public String json() {
      return Long.toString(number);
    }
  }

  private final String id = UUID.randomUUID().toString();
  private final SparkSession spark;
  private final StructType schema;
  private volatile Batch last;

  /** {@code done} is the number of batches that the checkpoint has seen. */
  public Feed(SparkSession spark, StructType schema, long done) {
    this.spark = spark;
    this.schema = schema;
    last = new Batch(done, Sessions.context(spark).emptyRDD());
  }

  /** The stream. {@link #stop} ends it. */
  public Dataset<Row> open() {
    OPEN.put(id, this);
    return spark.readStream().format(Provider.class.getName()).option("feed", id).load();
  }

  /** Call it only when the batch before is done. */
  public void offer(Dataset<Row> rows) {
    last = new Batch(last.number() + 1, Sessions.rows(rows));
  }

  @Override
  public StructType schema() {
    return schema;
  }

  @Override
  public Option<Offset> getOffset() {
    return last.number() == 0 ? Option.empty() : Option.apply(new Position(last.number()));
  }

  /** After a restart Spark asks for the last finished batch again, and does not read it. */
  @Override
  public Dataset<Row> getBatch(Option<Offset> start, Offset end) {
    Batch batch = last;
    JavaRDD<InternalRow> rows =
        end.json().equals(Long.toString(batch.number()))
            ? batch.rows()
            : Sessions.context(spark).emptyRDD();
    return Sessions.classic(spark).internalCreateDataFrame(rows.rdd(), schema, true);
  }

  @Override
  public void stop() {
    OPEN.remove(id);
  }

  /** Spark creates it by name. */
  public static final class Provider implements StreamSourceProvider {
    @Override
    public Tuple2<String, StructType> sourceSchema(
        SQLContext context,
        Option<StructType> schema,
        String provider,
        scala.collection.immutable.Map<String, String> options) {
      return new Tuple2<>("lakehouse", feed(options).schema());
    }

    @Override
    public Source createSource(
        SQLContext context,
        String metadata,
        Option<StructType> schema,
        String provider,
        scala.collection.immutable.Map<String, String> options) {
      return feed(options);
    }

    private static Feed feed(scala.collection.immutable.Map<String, String> options) {
      return requireNonNull(OPEN.get(options.apply("feed")));
    }
  }
}
