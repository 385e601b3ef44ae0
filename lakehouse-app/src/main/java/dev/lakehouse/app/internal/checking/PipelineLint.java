package dev.lakehouse.app.internal.checking;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.table.layout.Layouts;
import java.util.ArrayList;
import java.util.List;

/** Finds what is valid in a pipeline, and may still surprise. */
public final class PipelineLint {
  private PipelineLint() {}

  public static List<String> of(PipelineSpec pipeline) {
    List<String> warnings = new ArrayList<>();
    for (Table table : pipeline.tables()) {
      warnings.addAll(Layouts.hiddenPartitions(table));
    }
    for (SilverTable table : pipeline.silverTables()) {
      ContractRules rules = table.contract();
      if (rules.expansion().orElse(null) instanceof Expansion.Explode
          && rules.changes().deleteWhen().isPresent()
          && rules.changes().replaceBy().isEmpty()) {
        warnings.add(
            "Table "
                + quote(table.name())
                + " deletes only the elements that a delete lists. If the latest record has all of them, add \"replace_by\" with the record's own key; otherwise add replace_by: [].");
      }
    }
    return warnings;
  }
}
