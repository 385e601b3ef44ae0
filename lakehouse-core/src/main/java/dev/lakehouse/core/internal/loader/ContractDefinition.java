package dev.lakehouse.core.internal.loader;

import dev.lakehouse.core.internal.pipeline.ContractRules;
import java.util.List;
import java.util.Optional;

/**
 * A contract that is applied to a dataset, outside any pipeline.
 *
 * @param location the contract's place, which has the loader's mistakes and takes further ones
 */
public record ContractDefinition(ContractRules rules, ConfigLocation location) {
  public static ContractDefinition of(Keys keys) {
    Section contract = keys.given("contract").section("the contract", ContractLoader.KEYS);
    ContractRules rules =
        ContractLoader.load(contract, List.of(), (table, setting) -> Optional.of(table));
    String refusal = "works only in a pipeline. Remove it, or make the contract a silver table.";
    contract.refuseAny(List.of("explode", "unpivot", "partial", "replace_by"), refusal);
    for (Setting column : contract.entries("columns")) {
      ContractLoader.sectionOf(column, "the contract")
          .refuseAny(List.of("mask", "sensitive"), refusal);
    }
    return new ContractDefinition(rules, contract.whole().location());
  }
}
