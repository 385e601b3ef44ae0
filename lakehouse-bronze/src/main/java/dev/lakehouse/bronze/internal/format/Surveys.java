package dev.lakehouse.bronze.internal.format;

import java.util.AbstractList;
import java.util.List;
import java.util.function.Supplier;

/**
 * The surveys of a file's members. Their outlines and sizes are at hand, and the rest may be read
 * only when it is asked for.
 */
public final class Surveys extends AbstractList<Survey> {
  /** What is known of a member without its survey. */
  public record Member(Outline outline, long records) {}

  private final List<Member> members;
  private final Supplier<List<Survey>> whole;

  public Surveys(List<Member> members, Supplier<List<Survey>> whole) {
    this.members = members;
    this.whole = whole;
  }

  public static Surveys of(List<Survey> surveys) {
    return surveys instanceof Surveys already
        ? already
        : new Surveys(
            surveys.stream()
                .map(survey -> new Member(Outline.of(survey), survey.records()))
                .toList(),
            () -> surveys);
  }

  public List<Member> members() {
    return members;
  }

  @Override
  public Survey get(int member) {
    return whole.get().get(member);
  }

  @Override
  public int size() {
    return members.size();
  }
}
