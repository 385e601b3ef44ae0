package dev.lakehouse.bronze.internal.format;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of a {@link Survey} that a run needs of files which it does not read. Most files of a
 * source have an equal one. This is a stored form.
 *
 * @param isTable whether its records are flat
 * @param aliases the other names of its header's columns
 */
public record Outline(
    Envelope envelope,
    Dialect.Format format,
    boolean isTable,
    List<String> header,
    List<String> aliases,
    @Nullable List<String> paths) {
  public Outline {
    checkArgument(
        Stream.of(envelope, format, header, aliases).allMatch(Objects::nonNull),
        "a part of the outline is missing");
  }

  public static Outline of(Survey survey) {
    TableForm table = survey.dialect().table();
    return new Outline(
        survey.envelope(),
        survey.dialect().format(),
        table != null,
        survey.header(),
        table == null ? List.of() : requireNonNullElse(table.aliases(), List.of()),
        survey.paths());
  }
}
