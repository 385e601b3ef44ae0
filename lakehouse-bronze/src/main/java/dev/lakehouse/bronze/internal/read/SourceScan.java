package dev.lakehouse.bronze.internal.read;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.spark.Sessions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** A choice of columns from a list of landed files. Each file binds by its own header. */
public record SourceScan(
    List<BronzeFile> files,
    List<WantedColumn> columns,
    List<String> recordColumns,
    @Nullable Expansion expansion,
    boolean marksLacking) {
  private static final long LEAST_TASK_BYTES = 8L << 20;
  private static final long MOST_TASK_BYTES = 128L << 20;

  private static final ImmutableSet<String> NUMBERS =
      ImmutableSet.of(
          RecordColumns.LINE,
          RecordColumns.FILE_ORDER,
          RecordColumns.ORDINAL,
          RecordColumns.POSITION);

  /** What the pipeline hides of the files. Unless it is nothing, no message quotes a value. */
  public enum Privacy {
    NONE,
    SENSITIVE,
    MASKED
  }

  /** The wanted columns as text, then all of {@link RecordColumns}. Later files rank higher. */
  public static SourceScan of(List<BronzeFile> files, List<WantedColumn> columns) {
    return of(files, columns, Optional.empty());
  }

  /** Returns a scan of the rows that each record expands to. */
  public static SourceScan of(
      List<BronzeFile> files, List<WantedColumn> columns, Optional<Expansion> expansion) {
    return new SourceScan(
        files,
        columns,
        ImmutableList.<String>builder()
            .addAll(RecordColumns.ALL)
            .add(RecordColumns.NOTATION)
            .addAll(expansion.isPresent() ? RecordColumns.OF_EXPANSION : List.of())
            .build(),
        expansion.orElse(null),
        /* marksLacking= */ false);
  }

  /**
   * Returns a scan of these columns, with {@link Debezium#PLACEHOLDER} for each field that a record
   * lacks.
   */
  public SourceScan markingLacking() {
    return new SourceScan(files, columns, recordColumns, expansion, /* marksLacking= */ true);
  }

  /** Every column that any file has. A broken record is a row of nulls with a {@code _problem}. */
  public static SourceScan view(List<BronzeFile> files) {
    List<WantedColumn> columns = new ArrayList<>();
    Set<String> taken = new HashSet<>(RecordColumns.ALL);
    for (List<String> names : files.stream().map(BronzeFile::columns).distinct().toList()) {
      Header header = new Header(names);
      Set<Integer> reached = columns.stream().map(header::positionOf).collect(toImmutableSet());
      for (int i = 0; i < names.size(); i++) {
        if (!reached.contains(i)) {
          String name = names.get(i);
          for (int n = 2; !taken.add(name.toLowerCase(Locale.ROOT)); n++) {
            name = names.get(i) + "_" + n;
          }
          columns.add(WantedColumn.text(name, names.get(i)));
        }
      }
    }
    return text(files, columns);
  }

  /** The wanted columns, then file, line and problem. */
  public static SourceScan text(List<BronzeFile> files, List<WantedColumn> columns) {
    return new SourceScan(
        files,
        columns,
        List.of(RecordColumns.FILE, RecordColumns.LINE, RecordColumns.PROBLEM),
        null,
        /* marksLacking= */ false);
  }

  /**
   * A sentence for each column that a file lacks, or whose numbers or dates could be read in two
   * ways.
   */
  public List<String> bindingProblems() {
    return bindingProblems(files, Privacy.NONE);
  }

  /**
   * As {@link #bindingProblems()}. A renamed header is told by those of the {@code known} files.
   */
  public List<String> bindingProblems(List<BronzeFile> known, Privacy privacy) {
    return new Bindings(this).problems(known, privacy);
  }

  /**
   * A sentence for each column that no JSON record has, or that one of the {@code fresh} files
   * lacks. It is null, which is seldom meant.
   */
  public List<String> bindingWarnings(List<BronzeFile> fresh, boolean isSensitive) {
    return new Bindings(this).warnings(fresh, isSensitive);
  }

  public long bytes() {
    return files.stream().mapToLong(BronzeFile::bytes).sum();
  }

  public List<String> columnNames() {
    return Stream.concat(columns.stream().map(WantedColumn::name), recordColumns.stream()).toList();
  }

  public StructType schema() {
    List<StructField> fields = new ArrayList<>();
    for (String name : columnNames()) {
      DataType type = NUMBERS.contains(name) ? DataTypes.LongType : DataTypes.StringType;
      fields.add(DataTypes.createStructField(name, type, /* nullable= */ true));
    }
    return new StructType(fields.toArray(StructField[]::new));
  }

  /** The records in Spark. Only the columns that a query uses are decoded. */
  public Dataset<Row> read(SparkSession spark) {
    return spark.baseRelationToDataFrame(relation(spark));
  }

  public BaseRelation relation(SparkSession spark) {
    return new SourceRelation(spark, this);
  }

  /**
   * Reads the rows for a caller that takes every column, and takes the rows as they are: a column
   * with a {@link WantedColumn#type} may hold values of that type among its texts.
   */
  public Dataset<Row> readWhole(SparkSession spark) {
    return Sessions.dataset(spark, new SourceRelation(spark, this).rows(columnNames()), schema());
  }

  /** The records in file order, without Spark. */
  public Rows rows() {
    return new SourceRows(columnNames(), cursor());
  }

  /** Reads the rows one at a time and with their places. */
  public RecordCursor cursor() {
    return new RecordCursor(splits(columnNames(), /* cutsAtMarks= */ false), bytes -> {});
  }

  /** The work of each task: large files are cut at their marks, and small ones share a task. */
  List<List<Split>> tasks(List<String> names, int parallelism) {
    long rounds = Math.max(1, (long) Math.ceil((double) bytes() / parallelism / MOST_TASK_BYTES));
    long share = Math.max(LEAST_TASK_BYTES, bytes() / (rounds * parallelism) + 1);
    List<List<Split>> tasks = new ArrayList<>();
    long done = 0;
    for (Split split : splits(names, /* cutsAtMarks= */ true)) {
      if (tasks.isEmpty() || done + split.bytes() / 2 >= share * tasks.size()) {
        tasks.add(new ArrayList<>());
      }
      List<Split> task = tasks.get(tasks.size() - 1);
      Split last = task.isEmpty() ? null : task.get(task.size() - 1);
      // To start inside a row group takes passing over the rows before.
      if (last != null
          && last.order() == split.order()
          && split.stretch().dialect().format() == Dialect.Format.PARQUET) {
        task.set(task.size() - 1, last.upTo(split));
      } else {
        task.add(split);
      }
      done += split.bytes();
    }
    return tasks;
  }

  private List<Split> splits(List<String> names, boolean cutsAtMarks) {
    Bindings bindings = new Bindings(this);
    Map<String, WantedColumn> byName = Maps.uniqueIndex(columns, WantedColumn::name);
    Map<List<Object>, List<Split.Field>> fieldsByHeader = new HashMap<>();
    List<Split> splits = new ArrayList<>();
    boolean readsDate =
        columns.stream().anyMatch(column -> column.from().contains(RecordColumns.FILE_DATE));
    for (int order = 0; order < files.size(); order++) {
      BronzeFile file = files.get(order);
      List<Split.Field> fields =
          fieldsByHeader.computeIfAbsent(
              List.of(
                  file.header(),
                  file.aliases(),
                  readsDate ? file.constants() : file.shownConstants()),
              any ->
                  names.stream()
                      .map(name -> bindings.field(name, byName.get(name), file))
                      .toList());
      List<String> notations = bindings.notations(file);
      List<SplitOffset> marks = file.schema().marks();
      int count = cutsAtMarks ? marks.size() : Math.min(1, marks.size());
      for (int i = 0; i < count; i++) {
        SplitOffset start = marks.get(i);
        long end = i + 1 < count ? marks.get(i + 1).offset() : Long.MAX_VALUE;
        long bytes = Math.min(end, file.bytes()) - (i == 0 ? 0 : start.offset());
        splits.add(
            new Split(
                file.name(),
                !file.origin().equals(BronzeFile.Origin.NOT_LANDED),
                file.size(),
                bytes,
                order,
                Stretch.of(file.copy(), file.schema(), start, end),
                notations,
                fields,
                expansion,
                marksLacking));
      }
    }
    return splits;
  }
}
