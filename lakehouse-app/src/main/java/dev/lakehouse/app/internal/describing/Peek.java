package dev.lakehouse.app.internal.describing;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.base.Strings;
import com.google.common.collect.ImmutableSortedMap;
import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import dev.lakehouse.app.result.PeekResult;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.TableForm;
import dev.lakehouse.bronze.internal.format.workbook.Workbook;
import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.input.InputFile;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.unpack.LineCuts;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.Stores;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Examines files with the reader that a run uses. */
public final class Peek {
  private Peek() {}

  /**
   * A file that cannot be read goes to {@code failures} with the reason, and the others are still
   * read.
   */
  public static void each(
      List<String> arguments,
      Map<String, String> settings,
      Stores stores,
      Consumer<PeekResult> action,
      BiConsumer<String, String> failures) {
    ReadOptions options = ReadOptionsLoader.of(ReadOptionsLoader.nest(settings));
    for (String argument : arguments) {
      try {
        for (Map.Entry<String, Path> found : filesOf(argument, stores).entrySet()) {
          try {
            for (BronzeFile file : BronzeFile.inPlace(found.getKey(), found.getValue(), options)) {
              action.accept(resultOf(file));
            }
          } catch (IOException e) {
            failures.accept(found.getKey(), UnreadableFile.explain(found.getKey(), e));
          }
        }
      } catch (LakehouseException e) {
        failures.accept(argument, String.valueOf(e.getMessage()));
      }
    }
  }

  /**
   * The files that an argument stands for, by the names to show: itself, or those in a folder or
   * behind a glob.
   */
  public static SortedMap<String, Path> filesOf(String argument, Stores stores) {
    Path path = stores.adopt(UserPaths.require(argument));
    SortedMap<String, Path> files = new TreeMap<>();
    if (Files.isDirectory(path) || !Files.exists(path)) {
      Path here = Path.of("").toAbsolutePath();
      boolean isAbsolute = Addresses.path(argument).isAbsolute();
      for (InputFile found : Inbox.find(UserPaths.pattern(argument).on(stores))) {
        Path file = found.path();
        files.put((isAbsolute ? file : here.relativize(file)).toString(), file);
      }
    }
    return files.isEmpty() ? ImmutableSortedMap.of(argument, path) : files;
  }

  private static PeekResult resultOf(BronzeFile file) throws IOException {
    FileSchema schema = file.schema();
    LineCuts cuts = schema.container().cuts();
    long rejectedCount = PeekRows.countRejected(file);
    return new PeekResult(
        file.name(),
        formatOf(file),
        describe(file),
        schema.container().encoding(),
        cuts != null
            ? Strings.emptyToNull(cuts.separator())
            : syntax(file)
                .map(Syntax::delimiter)
                .filter(found -> found != Syntax.NO_DELIMITER)
                .map(String::valueOf)
                .orElse(null),
        syntax(file).map(Syntax::quote).filter(quote -> !quote.isEmpty()).orElse(null),
        file.columns(),
        file.hasPaths(),
        schema.records() - rejectedCount,
        rejectedCount,
        Stream.concat(schema.notes().stream(), doubts(file)).toList(),
        (rejected, limit) -> new PeekRows(file, rejected, limit));
  }

  /** What would block a contract that reads the column as numbers or dates. */
  private static Stream<String> doubts(BronzeFile file) {
    return file.schema().verdicts().entrySet().stream()
        .filter(column -> !column.getKey().contains(FileSchema.ANY_POSITION))
        .flatMap(
            column ->
                Streams.concat(
                        column.getValue().numberProblem(false).stream(),
                        column.getValue().dateProblem().stream())
                    .map(problem -> "column " + Words.quote(column.getKey()) + " has " + problem));
  }

  private static Optional<Syntax> syntax(BronzeFile file) {
    return Optional.ofNullable(file.schema().dialect().syntax())
        .filter(any -> file.format() == Dialect.Format.DELIMITED);
  }

  /** The value that the key {@code format} has for such a file. */
  private static String formatOf(BronzeFile file) throws IOException {
    return switch (file.format()) {
      case DELIMITED -> syntax(file).orElseThrow().delimiter() == '\t' ? "tsv" : "csv";
      case JSON_LINES -> "jsonl";
      case XLSX -> Workbook.formatOf(file.copy());
      case JSON, XML, PARQUET, ORC, AVRO, ROWS, MESSAGES -> file.format().key();
    };
  }

  private static String describe(BronzeFile file) throws IOException {
    Container container = file.schema().container();
    List<String> parts = Lists.newArrayList(formatOf(file));
    switch (container.packing()) {
      case NONE -> {}
      case WORKBOOK -> parts.add("sheet " + Words.quote(container.part()));
      case ZIP -> parts.add("member " + Words.quote(container.part()));
      case GZIP, ZSTD, BZIP2 -> parts.add(container.packing().key());
    }
    if (file.isJson() || file.isXml() || syntax(file).isPresent()) {
      parts.add(container.encoding());
    }
    Syntax syntax = syntax(file).orElse(null);
    if (syntax != null) {
      if (container.cuts() != null) {
        parts.add(container.cuts().describe());
      } else if (syntax.delimiter() == Syntax.NO_DELIMITER) {
        parts.add("one column");
      } else {
        parts.add("delimiter " + Words.quote(syntax.delimiter() + (syntax.spaced() ? " " : "")));
      }
      parts.add(
          syntax.quote().isEmpty() ? "no quoting" : "quote " + Words.printable(syntax.quote()));
      if (syntax.backslash()) {
        parts.add(syntax.decodes() ? "escapes of a database dump" : "backslash escapes");
      }
    }
    TableForm table = file.schema().dialect().table();
    if (table != null) {
      parts.add(table.hasHeader() ? "header on line " + table.firstLine() : "no header");
    }
    return String.join(", ", parts);
  }
}
