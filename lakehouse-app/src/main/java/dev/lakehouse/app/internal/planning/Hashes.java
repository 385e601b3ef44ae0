package dev.lakehouse.app.internal.planning;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.Maps;
import com.google.common.hash.Hashing;
import dev.lakehouse.app.internal.migration.OldLayouts;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What a table would be made from now. {@link RunRecord.Basis} describes the three. */
public record Hashes(String definition, String fingerprint, String expectations) {
  private static final String KEY_MARK = "-";

  /** Starts the text of every definition. Lakes store the hashes, so it never changes. */
  private static final String SEED = "0.1.0";

  /**
   * The fingerprint of the key with which a table's columns were hashed. Its definition ends with
   * that.
   */
  public static Optional<String> maskKeyOf(TableRecord table) {
    return Splitter.on(KEY_MARK).splitToStream(table.basis().definition()).skip(1).findFirst();
  }

  /** Returns the {@code published} tables that the pipeline now defines otherwise. */
  public static Set<String> edited(PipelineSpec pipeline, Map<String, TableRecord> published) {
    Set<String> edited = new LinkedHashSet<>();
    for (Table table : pipeline.tables()) {
      TableRecord last = published.get(table.name());
      if (last != null
          && !last.basis().definition().equals(definitionOf(table, pipeline, Optional.of(last)))) {
        edited.add(table.name());
      }
    }
    return edited;
  }

  /**
   * Returns the hashes of every table, by its name. Readers see one that is {@code leftOut} as it
   * was published.
   */
  static Map<String, Hashes> of(PipelineSpec pipeline, LakeState lake, Set<String> leftOut) {
    Map<String, String> fingerprints = new HashMap<>();
    lake.sources()
        .forEach(
            (name, source) -> fingerprints.put(name, source.content() + optionsOf(name, pipeline)));
    Map<String, Hashes> hashes = new HashMap<>();
    for (Table table : pipeline.tables()) {
      Optional<TableRecord> last = lake.last(table.name());
      String definition = definitionOf(table, pipeline, last);
      String fingerprint =
          leftOut.contains(table.name())
              ? last.map(record -> record.basis().fingerprint()).orElse("")
              : hash(definition, table.inputs(), fingerprints);
      hashes.put(table.name(), new Hashes(definition, fingerprint, ""));
      table.outputs().forEach(output -> fingerprints.put(output, fingerprint));
    }
    // An assertion may read a later table.
    for (Table table : pipeline.tables()) {
      String rules = table.expectations().digest() + descriptionsOf(table, pipeline);
      String expectations = hash(rules, table.expectations().assertionInputs(), fingerprints);
      hashes.computeIfPresent(
          table.name(), (name, own) -> new Hashes(own.definition, own.fingerprint, expectations));
    }
    return hashes;
  }

  private static String optionsOf(String source, PipelineSpec pipeline) {
    return pipeline.requireSource(source).options().signature();
  }

  /** A table keeps its hash for as long as that fits another spelling of its definition. */
  private static String definitionOf(
      Table table, PipelineSpec pipeline, Optional<TableRecord> published) {
    List<String> sources =
        table.inputs().stream().filter(pipeline.sourceNames()::contains).toList();
    Map<String, String> options = Maps.toMap(sources, source -> optionsOf(source, pipeline));
    String start = SEED + " " + table.layer() + (table.withholdsRecords() ? " withholding " : " ");
    // Without the key, a plan takes it to be the same.
    Optional<String> lastKey = published.flatMap(Hashes::maskKeyOf);
    String key =
        table
            .maskKey()
            .flatMap(now -> now.isSet() ? Optional.of(now.fingerprint()) : lastKey)
            .map(KEY_MARK::concat)
            .orElse("");
    TableLayout layout = table.storage().layout();
    String end = " " + layout.partitionBy() + (layout.deletionVectors() ? " marked" : "");
    Stream<String> otherForms =
        Stream.concat(
            OldLayouts.formOf(table, pipeline).stream(),
            pipeline.project().equalDigests().get(table.name()).stream()
                .map(digest -> digest + (table.traced() ? " traced" : "") + end));
    return published
        .map(TableRecord::basis)
        .filter(basis -> basis.traced() == table.traced())
        .map(RunRecord.Basis::definition)
        .filter(
            last ->
                otherForms.anyMatch(
                    form -> last.equals(hash(start + form, sources, options) + key)))
        .orElseGet(() -> hash(start + table.digest() + end, sources, options) + key);
  }

  /** Like a new expectation, a new description commits the same rows again. */
  private static String descriptionsOf(Table table, PipelineSpec pipeline) {
    Descriptions described = pipeline.project().descriptionsOf(table.name());
    return described.isEmpty()
        ? ""
        : described.table().orElse("") + "\0" + new TreeMap<>(described.columns());
  }

  private static String hash(String start, Collection<String> names, Map<String, String> values) {
    return Hashing.sha256()
        .hashString(names.stream().map(values::get).collect(joining("\0", start + "\0", "")), UTF_8)
        .toString();
  }
}
