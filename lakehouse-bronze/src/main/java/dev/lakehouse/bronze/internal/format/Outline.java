package dev.lakehouse.bronze.internal.format;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of a {@link FileSchema} that a run needs of files which it does not read. Most files of
 * a source have an equal one. This is a stored form.
 *
 * @param isTable whether its records are flat
 * @param aliases the other names of its header's columns
 */
public record Outline(
    @JsonProperty("envelope") Container container,
    Dialect.Format format,
    boolean isTable,
    List<String> header,
    List<String> aliases,
    @Nullable List<String> paths) {
  public Outline {
    checkArgument(
        Stream.of(container, format, header, aliases).allMatch(Objects::nonNull),
        "a part of the outline is missing");
  }

  public static Outline of(FileSchema schema) {
    TableForm table = schema.dialect().table();
    return new Outline(
        schema.container(),
        schema.dialect().format(),
        table != null,
        schema.header(),
        table == null ? List.of() : requireNonNullElse(table.aliases(), List.of()),
        schema.paths());
  }
}
