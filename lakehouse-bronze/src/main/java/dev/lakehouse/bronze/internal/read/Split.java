package dev.lakehouse.bronze.internal.read;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.ElementRecords;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.format.TreeRecords;
import dev.lakehouse.bronze.internal.format.Trees;
import dev.lakehouse.bronze.internal.format.columnar.ColumnarRows;
import dev.lakehouse.bronze.internal.format.csv.DelimitedRecords;
import dev.lakehouse.bronze.internal.format.extract.ExtractRows;
import dev.lakehouse.bronze.internal.format.extract.Messages;
import dev.lakehouse.bronze.internal.format.json.JsonScanner;
import dev.lakehouse.bronze.internal.format.xml.XmlTrees;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.text.Names;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of one file, with all that a task needs to read it.
 *
 * @param size of the whole file
 * @param bytes about how many of those the stretch takes
 * @param order the file's place among those of the scan
 * @param notations a code for each wanted column; with {@code unpivot}, one such text for each of
 *     its columns
 * @param marksLacking see {@link SourceScan#markingLacking}
 */
@RecordBuilder
record Split(
    String name,
    boolean isLanded,
    long size,
    long bytes,
    long order,
    Stretch stretch,
    List<String> notations,
    List<Field> fields,
    @Nullable Expansion expansion,
    boolean marksLacking)
    implements Serializable, SplitBuilder.With {
  /** Where an output column comes from. */
  enum Kind {
    VALUE,
    /**
     * A text that is the same in every row of the file. It is the field's one path, and null if
     * there is none.
     */
    CONSTANT,
    /** The name of an unpivoted column. */
    HEADER,
    /** Its value. */
    CELL,
    ORDINAL,
    POSITION,
    PART,
    FILE,
    LINE,
    FILE_ORDER,
    PROBLEM,
    RAW,
    NOTATION;

    /** The kind for one of {@link RecordColumns}. */
    static Kind of(String recordColumn) {
      return valueOf(recordColumn.replaceFirst("^(__lakehouse)?_", "").toUpperCase(Locale.ROOT));
    }
  }

  /**
   * An output column. A {@code VALUE} is at {@code position} in a header, or at a path.
   *
   * @param asText whether a line or a file order is wanted as text, not as a number
   * @param type that of its {@link WantedColumn}
   * @param shape likewise
   */
  record Field(
      Kind kind,
      int position,
      List<String> paths,
      boolean asText,
      @Nullable DataType type,
      @Nullable DataType shape)
      implements Serializable {
    Field(Kind kind, int position, List<String> paths, boolean asText) {
      this(kind, position, paths, asText, null, null);
    }
  }

  /** With the split that follows it in its file. */
  Split upTo(Split next) {
    return withStretch(stretch.withEnd(next.stretch.end())).withBytes(bytes + next.bytes);
  }

  /** The columns that {@code unpivot} makes rows of. */
  List<Field> cells() {
    if (!(expansion instanceof Expansion.Unpivot unpivot)) {
      return List.of();
    }
    return unpivot.positionsIn(stretch.header()).stream()
        .map(at -> new Field(Kind.VALUE, at, List.of(stretch.header().get(at)), true))
        .toList();
  }

  /** The records have the {@link #cells} after the fields. */
  Records open() throws IOException {
    List<Field> wanted = Stream.concat(fields.stream(), cells().stream()).toList();
    Dialect.Format format = stretch.dialect().format();
    if (stretch.dialect().table() != null) {
      return new DelimitedRecords(stretch, wanted.stream().mapToInt(Field::position).toArray());
    }
    List<List<String>> paths =
        wanted.stream()
            .map(field -> field.kind() == Kind.VALUE ? field.paths() : List.<String>of())
            .toList();
    Expansion.Explode explode = expansion instanceof Expansion.Explode given ? given : null;
    List<String> read =
        Stream.concat(
                paths.stream().flatMap(List::stream),
                Stream.ofNullable(explode).map(Expansion.Explode::path))
            .toList();
    if (format == Dialect.Format.ROWS && explode == null) {
      return new ExtractRows(stretch, read)
          .pick(wanted.stream().mapToInt(Field::position).toArray(), paths);
    }
    Trees trees =
        switch (format) {
          case JSON, JSON_LINES -> JsonScanner.of(stretch, stretch.open());
          case XML ->
              new XmlTrees(
                  stretch,
                  wanted.stream().map(field -> Optional.ofNullable(field.shape())).toList());
          case ROWS ->
              new ExtractRows(
                  stretch,
                  ImmutableList.<String>builder()
                      .addAll(read)
                      .add(requireNonNull(explode).path() + ".")
                      .build());
          case MESSAGES ->
              new Messages(
                  stretch, read.stream().map(Names::loose).anyMatch(Messages.TOMBSTONE::equals));
          default ->
              ColumnarRows.open(
                  stretch.path(), format, startsOneOf(read), stretch.start(), stretch.end());
        };
    return explode == null
        ? new TreeRecords(trees, paths)
        : new ElementRecords(trees, explode, paths);
  }

  /** Accepts the top-level columns that the paths lead into. */
  private static Predicate<String> startsOneOf(List<String> paths) {
    List<String> wanted = paths.stream().map(path -> Names.loose(path) + ".").toList();
    return column -> wanted.stream().anyMatch(path -> path.startsWith(Names.loose(column) + "."));
  }
}
