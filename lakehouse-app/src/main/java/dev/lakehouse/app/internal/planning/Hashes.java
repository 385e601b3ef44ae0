package dev.lakehouse.app.internal.planning;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.Maps;
import com.google.common.hash.Hashing;
import dev.lakehouse.app.internal.migration.OldLayouts;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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

  /** Returns the hashes of every table, by its name. */
  static Map<String, Hashes> of(PipelineSpec pipeline, LakeState lake) {
    Map<String, String> options =
        Maps.toMap(
            lake.sources().keySet(), name -> pipeline.requireSource(name).options().signature());
    Map<String, String> fingerprints = new HashMap<>();
    lake.sources()
        .forEach((name, source) -> fingerprints.put(name, source.content() + options.get(name)));
    Map<String, String> definitions = new HashMap<>();
    for (Table table : pipeline.tables()) {
      String definition = definitionOf(table, pipeline, lake, options);
      String fingerprint = hash(definition, table.inputs(), fingerprints);
      definitions.put(table.name(), definition);
      table.outputs().forEach(output -> fingerprints.put(output, fingerprint));
    }
    return pipeline.tables().stream()
        .collect(
            toImmutableMap(
                Table::name,
                table ->
                    new Hashes(
                        requireNonNull(definitions.get(table.name())),
                        requireNonNull(fingerprints.get(table.name())),
                        hash(
                            table.expectations().digest() + descriptionsOf(table, pipeline),
                            table.expectations().assertionInputs(),
                            fingerprints))));
  }

  /** A table keeps its hash for as long as that fits another spelling of its definition. */
  private static String definitionOf(
      Table table, PipelineSpec pipeline, LakeState lake, Map<String, String> options) {
    List<String> sources = table.inputs().stream().filter(options::containsKey).toList();
    Optional<ContractRules> rules = table.withContract().map(SilverTable::contract);
    String start =
        SEED
            + " "
            + table.layer()
            + (rules.filter(ContractRules::withholdsRecords).isPresent() ? " withholding " : " ");
    // Without the key, a plan takes it to be the same.
    String key =
        rules
            .filter(ContractRules::hashes)
            .map(ContractRules::maskKey)
            .flatMap(
                now ->
                    now.isSet()
                        ? Optional.of(now.fingerprint())
                        : lake.last(table.name()).flatMap(Hashes::maskKeyOf))
            .map(KEY_MARK::concat)
            .orElse("");
    String end =
        " "
            + table.storage().layout().partitionBy()
            + (table.storage().layout().deletionVectors() ? " marked" : "");
    Stream<String> otherForms =
        Stream.concat(
            OldLayouts.formOf(table, pipeline).stream(),
            pipeline.project().equalDigests().get(table.name()).stream()
                .map(digest -> digest + (table.traced() ? " traced" : "") + end));
    return lake.last(table.name())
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
