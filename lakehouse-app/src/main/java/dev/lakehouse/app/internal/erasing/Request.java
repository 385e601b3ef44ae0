package dev.lakehouse.app.internal.erasing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Multimap;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.app.internal.running.Identifiers;
import dev.lakehouse.bronze.internal.erase.Identifier;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.text.Mentions;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * The subjects that a caller names. No message quotes one.
 *
 * @param count how many were named
 * @param values by kind: each as it was given, and as the columns of its kind spell it
 * @param mentions finds them, and the hashes that {@code mask} makes of them
 */
public record Request(int count, Multimap<String, String> values, Mentions mentions) {
  /**
   * Each subject is written as {@code KIND=VALUE}. Without {@code isStrict}, no column need have
   * that kind.
   */
  public static Request of(PipelineSpec pipeline, Collection<String> subjects, boolean isStrict) {
    List<Identifier> identifiers = Identifiers.of(pipeline);
    SetMultimap<String, String> values = LinkedHashMultimap.create();
    Set<List<String>> given = new HashSet<>();
    Set<String> texts = new HashSet<>();
    for (String subject : subjects) {
      int equals = subject.indexOf('=');
      String kind = subject.substring(0, Math.max(0, equals)).strip().toLowerCase(Locale.ROOT);
      String value = Cell.strip(subject.substring(equals + 1));
      if (kind.isEmpty() || value.isEmpty()) {
        throw LakehouseException.invalid(
            "Subject "
                + (given.size() + 1)
                + " is not written as KIND=VALUE, as in customer=C0042.");
      }
      if (isStrict && !pipeline.subjectKinds().contains(kind)) {
        throw LakehouseException.invalid(
            "No column has identifies: "
                + Words.printable(kind)
                + ". "
                + (pipeline.subjectKinds().isEmpty()
                    ? "Add that to each column that names such a subject."
                    : Suggestions.among(kind, pipeline.subjectKinds())));
      }
      given.add(List.of(kind, value));
      values.put(kind, value);
      texts.add(value);
      for (Identifier identifier : identifiers) {
        String spelled = identifier.spelling().apply(value, Notation.UNSEEN).orElse("");
        if (identifier.kind().equals(kind) && !spelled.isEmpty()) {
          values.put(kind, identifier.tag() + spelled);
          texts.add(spelled);
        }
      }
    }
    pipeline.silverTables().stream()
        .map(table -> table.contract().maskKey())
        .filter(MaskKey::isSet)
        .findFirst()
        .ifPresent(
            key ->
                List.copyOf(texts)
                    .forEach(value -> texts.add(key.hmac().hashString(value, UTF_8).toString())));
    return new Request(given.size(), values, new Mentions(texts));
  }

  /** How many of the {@link #values} a lake keeps out. */
  long knownTo(ErasedSubjects known) {
    return values.entries().stream()
        .filter(each -> known.has(each.getKey(), each.getValue()))
        .count();
  }

  /** Leaves the subjects out. */
  @Override
  public String toString() {
    return Words.count(count, "subject");
  }
}
