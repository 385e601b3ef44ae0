package dev.lakehouse.core.internal.pipeline;

import static com.google.common.collect.ImmutableList.toImmutableList;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.store.Stores;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/**
 * A bronze source.
 *
 * @param upstream what it reads in place of {@code files}
 * @param loadsSameContent whether a file is loaded although another name has the same bytes
 * @param appendsOnChange whether a known name with new content keeps its earlier rows too
 * @param differsByDate whether equal bytes under another date are another content
 * @param repeats what bytes that return after other bytes mean to its tables
 * @param isSensitive whether a sensitive column comes from it, so that no message may quote its
 *     files
 */
@RecordBuilder
public record SourceSpec(
    String name,
    ImmutableList<FilePattern> files,
    ReadOptions options,
    boolean loadsSameContent,
    boolean appendsOnChange,
    boolean differsByDate,
    Repeats repeats,
    boolean isSensitive,
    Optional<Upstream> upstream)
    implements SourceSpecBuilder.With {
  /** What a content that has landed before can do to a source's tables. */
  public enum Repeats {
    /** Nothing but double their rows, or "same_content" has said what to do. */
    ARE_COPIES,
    /** Change a row, as one table goes by the order of files. All have keys, so it doubles none. */
    MATTER,
    /** Change a row of one table, and double the rows of another. */
    ARE_IN_DOUBT
  }

  public SourceSpec(
      String name,
      ImmutableList<FilePattern> files,
      ReadOptions options,
      boolean loadsSameContent,
      boolean appendsOnChange) {
    this(
        name,
        files,
        options,
        loadsSameContent,
        appendsOnChange,
        false,
        Repeats.ARE_COPIES,
        false,
        Optional.empty());
  }

  public boolean repeatsMatter() {
    return repeats == Repeats.MATTER;
  }

  /** Returns this source with paths that connect with other settings. */
  SourceSpec on(Stores stores) {
    return upstream.orElse(null) instanceof Upstream.Delta table
        ? withUpstream(Optional.of(new Upstream.Delta(stores.adopt(table.folder()))))
        : with()
            .files(files.stream().map(each -> each.on(stores)).collect(toImmutableList()))
            .build();
  }

  /** This source with the session that a {@code dataset} is read in. */
  SourceSpec readIn(Supplier<SparkSession> sessions) {
    return upstream.orElse(null) instanceof Upstream.Spark spark
        ? withUpstream(Optional.of(new Upstream.Spark(spark.reader(), sessions)))
        : this;
  }

  /** The paths that it reads: a lake knows its input by them, and nothing may be written there. */
  public Stream<Path> places() {
    return upstream.orElse(null) instanceof Upstream.Delta table
        ? Stream.of(table.folder())
        : files.stream().map(FilePattern::literal);
  }
}
