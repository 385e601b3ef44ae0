package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.internal.pipeline.ContractRules;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A contract that is applied to a dataset, outside any pipeline.
 *
 * @param location the contract's place, which has the loader's mistakes and takes further ones
 */
public record ContractDefinition(ContractRules rules, ConfigLocation location) {
  public static ContractDefinition of(Keys keys) {
    Section contract = keys.given("contract").section("the contract");
    ContractRules rules =
        ContractLoader.load(contract, List.of(), (table, setting) -> Optional.of(table));
    String refusal = "works only in a pipeline. Remove it, or make the contract a silver table.";
    contract.refuseAny(List.of("explode", "unpivot", "partial", "replace_by"), refusal);
    for (Setting column : contract.entries("columns")) {
      String owner = "column " + quote(column.key()) + " of the contract";
      Stream.of("mask", "sensitive")
          .filter(column::has)
          .forEach(key -> column.at(key, owner).refuse(refusal));
    }
    return new ContractDefinition(rules, contract.whole().location());
  }
}
