package dev.lakehouse.bronze.internal.format;

import java.util.AbstractList;
import java.util.List;
import java.util.function.Supplier;

/**
 * The schemas of a file's members. Their outlines and sizes are at hand, and the rest may be read
 * only when it is asked for.
 */
public final class FileSchemas extends AbstractList<FileSchema> {
  /** What is known of a member without its schema. */
  public record Member(Outline outline, long records) {}

  private final List<Member> members;
  private final Supplier<List<FileSchema>> whole;

  public FileSchemas(List<Member> members, Supplier<List<FileSchema>> whole) {
    this.members = members;
    this.whole = whole;
  }

  public static FileSchemas of(List<FileSchema> schemas) {
    return schemas instanceof FileSchemas already
        ? already
        : new FileSchemas(
            schemas.stream()
                .map(schema -> new Member(Outline.of(schema), schema.records()))
                .toList(),
            () -> schemas);
  }

  public List<Member> members() {
    return members;
  }

  @Override
  public FileSchema get(int member) {
    return whole.get().get(member);
  }

  @Override
  public int size() {
    return members.size();
  }
}
