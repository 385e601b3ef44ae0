package dev.lakehouse.bronze.internal.format;

import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.internal.store.PortablePath;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.List;

/**
 * The records of a file that start from {@code start} up to the offset {@code end}, with all it
 * takes to read them.
 */
@RecordBuilder
public record Stretch(
    PortablePath file,
    Container container,
    Dialect dialect,
    ReadLimits limits,
    List<String> header,
    SplitOffset start,
    long end)
    implements Serializable, StretchBuilder.With {
  public static Stretch of(Path file, FileSchema schema, SplitOffset start, long end) {
    return new Stretch(
        new PortablePath(file),
        schema.container(),
        schema.dialect(),
        schema.limits(),
        schema.header(),
        start,
        end);
  }

  public Path path() {
    return file.path();
  }

  /** The text from the start to the end of the file. */
  public InputStream open() throws IOException {
    return container.open(path(), start.offset(), start.line(), limits);
  }

  public ByteWindow window(InputStream opened) {
    return new ByteWindow(opened, start.offset(), limits.recordSize());
  }
}
