package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.internal.text.Words.quote;

import dev.lakehouse.core.internal.pipeline.ContractRules;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A contract that is applied to a dataset, outside any pipeline. */
public final class ContractDefinition {

  private final ContractRules rules;
  private final YamlNode root;
  private final Mistakes mistakes = new Mistakes(null);

  public ContractDefinition(Map<String, @Nullable Object> keys) {
    root = new Keys(keys).node(mistakes);
    Section contract =
        new Setting(mistakes, "contract", "the call", YamlNode.NOWHERE, root)
            .section("the contract", ContractLoader.KEYS);
    rules = ContractLoader.load(contract, List.of(), (table, setting) -> Optional.of(table));
    Stream.concat(
            Stream.of("explode", "unpivot", "partial", "replace_by").map(contract::get),
            contract.get("columns").entries("the columns of the contract").stream()
                .filter(column -> !column.isText())
                .flatMap(column -> column.entries("column " + quote(column.key())).stream())
                .filter(key -> Set.of("mask", "sensitive").contains(key.key())))
        .filter(Setting::isPresent)
        .forEach(
            key ->
                key.refuse(
                    "works only in a pipeline. Remove it, or make the contract a silver table."));
  }

  public ContractRules rules() {
    return rules;
  }

  /** The contract's place, with a fresh list of mistakes that starts with the loader's. */
  public Spot inspect() {
    return new Spot(mistakes.copy(), root, YamlNode.NOWHERE);
  }
}
