package dev.lakehouse.app.internal.running;

import static dev.lakehouse.core.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Multimap;
import com.google.common.hash.Hashing;
import dev.lakehouse.bronze.internal.erase.Identifier;
import dev.lakehouse.bronze.internal.landing.Suppression;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.silver.internal.contract.KeyReader;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOConsumer;

/** Turns the columns that have {@code identifies} into what bronze can search by. */
public final class Identifiers {
  private Identifiers() {}

  /**
   * Keeps out those whom the lake has erased and, for an environment, those of the lake beside it.
   */
  static Suppression suppression(PipelineSpec pipeline, Lake lake) {
    Optional<ErasedSubjects> usual =
        pipeline.usualLake().map(Lake::possiblyDamaged).flatMap(ErasedSubjects::ifAny);
    Optional<ErasedSubjects> own = ErasedSubjects.ifAny(lake);
    List<ErasedSubjects> lists =
        Stream.concat(own.stream(), usual.stream())
            .filter(list -> !list.hashes().isEmpty() || usual.isEmpty())
            .toList();
    return suppression(
        pipeline,
        lists,
        keys -> {
          // Files that have landed may have other records of these keys, so they count as
          // unsearched.
          Map<String, String> unsearched =
              Maps.transformValues(readings(pipeline), reading -> reading + "?");
          // An environment that is younger than the erasure starts from the usual lake's list.
          lists
              .get(0)
              .plusKeys(keys)
              .withSearched(unsearched)
              .withLastPurge(ErasedSubjects.lastPurgeOf(lake))
              .withUnfinished(null)
              .save(lake);
        });
  }

  static Suppression suppression(
      PipelineSpec pipeline,
      List<ErasedSubjects> subjects,
      IOConsumer<Multimap<String, String>> keyStore) {
    List<Identifier> identifiers = subjects.isEmpty() ? List.of() : of(pipeline);
    return new Suppression(
        subjects,
        identifiers,
        identifiers.isEmpty() ? List.of() : KeyedTables.of(pipeline, identifiers),
        pipeline.sources(),
        keyStore);
  }

  /**
   * Whether files that have landed may show erased subjects, or their keys, that a search missed.
   */
  static boolean needSearching(PipelineSpec pipeline, Lake lake) {
    ErasedSubjects erased = ErasedSubjects.ifAny(lake).orElse(null);
    return erased != null
        && !erased.hashes().isEmpty()
        && !Maps.difference(erased.searched(), readings(pipeline)).entriesDiffering().isEmpty();
  }

  /** A sentence for each source that has lost the mark by which erased subjects were kept out. */
  static List<String> unguarded(PipelineSpec pipeline, Lake lake) {
    ErasedSubjects erased = ErasedSubjects.ifAny(lake).orElse(null);
    if (erased == null) {
      return List.of();
    }
    List<String> sentences = new ArrayList<>();
    for (String source : pipeline.sourceNames()) {
      for (String kind : kindsIn(erased.searched().getOrDefault(source, ""))) {
        if (erased.hashes().containsKey(kind)
            && !kindsIn(requireNonNull(readings(pipeline).get(source))).contains(kind)) {
          sentences.add(
              "The lake has erased subjects of the kind "
                  + quote(kind)
                  + ", and source "
                  + quote(source)
                  + " no longer has a column with identifies: "
                  + kind
                  + ", so nothing keeps them out. Mark the column again; or, if the source has no such subjects, run once with --adopt.");
        }
      }
    }
    return sentences;
  }

  /**
   * For each source, the kinds that it identifies and a hash of all that decides whom its records
   * name. A lake that has noted another text is searched again.
   */
  static Map<String, String> readings(PipelineSpec pipeline) {
    Map<String, String> readings = new TreeMap<>();
    List<Identifier> identifiers = of(pipeline);
    for (SourceSpec source : pipeline.sources()) {
      List<Identifier> own =
          identifiers.stream().filter(each -> each.source().equals(source.name())).toList();
      String options = source.options().signature();
      String fields =
          own.stream()
              .map(
                  one -> one.kind() + one.from() + one.explode().isPresent() + one.type() + options)
              .sorted()
              .distinct()
              .collect(joining("\0"));
      readings.put(
          source.name(),
          own.stream().map(each -> each.kind() + " ").sorted().distinct().collect(joining())
              + "#"
              + Hashing.sha256().hashString(fields, UTF_8));
    }
    return readings;
  }

  private static List<String> kindsIn(String reading) {
    return Splitter.on(' ')
        .omitEmptyStrings()
        .splitToList(reading.substring(0, Math.max(0, reading.indexOf('#'))));
  }

  public static List<Identifier> of(PipelineSpec pipeline) {
    Map<List<Object>, Identifier> distinct = new LinkedHashMap<>();
    for (SilverTable table : pipeline.silverTables()) {
      for (ColumnRule column : table.contract().columns()) {
        if (column.identifies().isEmpty()) {
          continue;
        }
        String kind = column.identifies().get();
        ColumnRule.Reading reading = column.reading().orElseThrow();
        // A record whose array is empty still has its own fields.
        List<String> fields = Lists.transform(reading.from(), Identifiers::firstStep);
        Optional<Expansion> explode =
            table
                .contract()
                .expansion()
                .filter(
                    how ->
                        how instanceof Expansion.Explode array
                            && fields.contains(firstStep(array.path())));
        String type = column.type().simpleString();
        for (String source : table.sources()) {
          distinct.putIfAbsent(
              List.of(kind, source, reading, column.type(), explode),
              new Identifier(
                  kind, source, reading.from(), explode, type, KeyReader.spellingOf(column)));
        }
      }
    }
    return List.copyOf(distinct.values());
  }

  private static String firstStep(String path) {
    return Names.loose(Splitter.on('.').splitToList(path).get(0));
  }
}
