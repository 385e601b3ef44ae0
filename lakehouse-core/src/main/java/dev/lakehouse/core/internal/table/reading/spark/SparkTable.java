package dev.lakehouse.core.internal.table.reading.spark;

import static java.util.Objects.requireNonNull;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.rows.Condition;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.LocalDisk;
import dev.lakehouse.core.internal.table.files.PartitionValues;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.files.spark.FileFormats;
import dev.lakehouse.core.internal.table.reading.Skipping;
import dev.lakehouse.core.internal.table.reading.TableRows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BasePredicate;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.Predicate$;
import org.apache.spark.sql.catalyst.types.DataTypeUtils;
import org.apache.spark.sql.execution.datasources.FileIndex;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.PartitionDirectory;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import scala.Option;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;

/**
 * Gives Spark a table as a list of files. That reads a staged table like a committed one, and saves
 * the Spark jobs with which Delta's own reader replays a log.
 */
public final class SparkTable implements FileIndex {
  private static final long BLOCK_SIZE = 128L << 20;

  /** With checksums, a page whose bytes have changed fails, in place of giving other values. */
  private static final ImmutableMap<String, String> READING =
      ImmutableMap.<String, String>builder()
          .putAll(LocalDisk.OPTIONS)
          .put("parquet.page.verify-checksum.enabled", "true")
          .buildOrThrow();

  private final TableFiles table;
  private final StructType partitionSchema;

  private SparkTable(TableFiles table, StructType partitionSchema) {
    this.table = table;
    this.partitionSchema = partitionSchema;
  }

  public static Dataset<Row> read(SparkSession spark, TableFiles table) {
    StructType schema = table.schema();
    StructType partitions =
        new StructType(table.partitionBy().stream().map(schema::apply).toArray(StructField[]::new));
    // With the partition columns in the data schema too, Spark keeps them in their places.
    return spark.baseRelationToDataFrame(
        new HadoopFsRelation(
            new SparkTable(table, partitions),
            partitions,
            schema,
            Option.empty(),
            FileFormats.reader(table),
            scala.collection.immutable.Map.from(CollectionConverters.asScala(READING)),
            spark));
  }

  /** Spark does not apply the partition filters again, so they are applied exactly here. */
  @Override
  public Seq<PartitionDirectory> listFiles(
      Seq<Expression> partitionFilters, Seq<Expression> dataFilters) {
    List<BasePredicate> filters = asJava(partitionFilters).stream().map(this::bind).toList();
    Map<String, ValueKind> kinds = TableRows.kinds(table);
    Predicate<Skipping> statistics =
        asJava(dataFilters).stream()
            .map(filter -> skipping(filter, kinds))
            .reduce(any -> true, Predicate::and);
    List<PartitionDirectory> selected = new ArrayList<>();
    for (DataFile file : table.files()) {
      InternalRow values =
          new GenericInternalRow(
              Arrays.stream(partitionSchema.fields())
                  .map(
                      field ->
                          PartitionValues.fromText(
                              file.partition().get(field.name()), field.dataType()))
                  .toArray());
      if (filters.stream().allMatch(filter -> filter.eval(values))
          && statistics.test(new Skipping(file))) {
        table.requireSize(file);
        selected.add(
            PartitionDirectory.apply(
                values,
                new FileStatus[] {
                  new FileStatus(file.bytes(), false, 1, BLOCK_SIZE, 0, table.locate(file))
                }));
      }
    }
    return CollectionConverters.asScala(selected).toSeq();
  }

  private BasePredicate bind(Expression filter) {
    List<Attribute> references = asJava(filter.references().toSeq());
    List<Attribute> input = new ArrayList<>();
    for (Attribute column : asJava(DataTypeUtils.toAttributes(partitionSchema))) {
      input.add(
          references.stream()
              .filter(reference -> reference.name().equalsIgnoreCase(column.name()))
              .findFirst()
              .orElse(column));
    }
    BasePredicate predicate =
        Predicate$.MODULE$.create(filter, CollectionConverters.asScala(input).toSeq());
    predicate.initialize(0);
    return predicate;
  }

  @Override
  public Seq<Path> rootPaths() {
    return CollectionConverters.asScala(List.of(new Path(Addresses.of(table.folder())))).toSeq();
  }

  @Override
  public String[] inputFiles() {
    return table.files().stream()
        .map(file -> table.locate(file).toUri().toString())
        .toArray(String[]::new);
  }

  /** A version's files never change. */
  @Override
  public void refresh() {}

  @Override
  public long sizeInBytes() {
    return table.bytes();
  }

  @Override
  public StructType partitionSchema() {
    return partitionSchema;
  }

  public boolean isOf(TableFiles other) {
    return table.equals(other);
  }

  /**
   * {@link Skipping#mayHold} for one of Spark's filters. One that it does not understand skips
   * nothing.
   */
  private static Predicate<Skipping> skipping(Expression filter, Map<String, ValueKind> kinds) {
    if (filter instanceof And and) {
      return skipping(and.left(), kinds).and(skipping(and.right(), kinds));
    }
    if (filter instanceof Or or) {
      return skipping(or.left(), kinds).or(skipping(or.right(), kinds));
    }
    List<Expression> operands = asJava(filter.children());
    if (operands.isEmpty()
        || !(operands.get(0) instanceof Attribute attribute)
        || kinds.getOrDefault(attribute.name(), ValueKind.OTHER) == ValueKind.OTHER) {
      return any -> true;
    }
    String column = attribute.name();
    ValueKind kind = requireNonNull(kinds.get(column));
    // What is not a constant becomes an open bound.
    List<@Nullable Object> values =
        operands.stream().skip(1).map(operand -> constant(operand, kind)).toList();
    Stream<Condition> conditions =
        switch (filter.nodeName()) {
          case "IsNull" -> Stream.of(Condition.isNull(column, kind));
          case "EqualTo", "In" ->
              values.stream().map(value -> Condition.between(column, kind, value, value));
          case "LessThan", "LessThanOrEqual" ->
              Stream.of(Condition.between(column, kind, null, values.get(0)));
          case "GreaterThan", "GreaterThanOrEqual" ->
              Stream.of(Condition.between(column, kind, values.get(0), null));
          default -> Stream.of(Condition.any(column, kind));
        };
    List<Condition> alternatives = conditions.toList();
    return file -> alternatives.stream().anyMatch(file::mayHold);
  }

  private static @Nullable Object constant(Expression operand, ValueKind kind) {
    return operand instanceof Literal literal
        ? Optional.ofNullable(PartitionValues.toText(literal.value(), literal.dataType()))
            .filter(Skipping::wasUtf8)
            .flatMap(kind::parse)
            .orElse(null)
        : null;
  }
}
