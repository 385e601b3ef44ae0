package dev.lakehouse.bronze.internal.format;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import com.google.common.primitives.Ints;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * A row for each element of an array in each record, or of the arrays inside those elements. A
 * wanted path that starts like the array's leads into the row's own element, and any other into its
 * record.
 */
public final class ElementRecords extends TreeRecords {
  /** The end of the problem of a record that lacks the array. */
  public static final String ABSENT = " to explode";

  /** A record, or an element on the way to a row. It is reached by {@code depth} steps. */
  private record Level(@Nullable Level outer, int depth, JsonNode node, long index, String name) {}

  /**
   * One row. Without an {@code element}, it stands for an array that has none, or for a null in it,
   * and has only the values of its record.
   */
  private record Item(Level level, boolean isElement, @Nullable String problem) {}

  /** A wanted path, of whose steps the first {@code shared} are those of the array. */
  private record Wanted(List<String> steps, int shared, boolean isOfElement) {
    String below(Level level) {
      return String.join(".", steps.subList(level.depth(), steps.size()));
    }

    /** Returns the innermost of a row's levels that the path leads into. */
    Level levelIn(Level row) {
      return row.depth() > shared ? levelIn(requireNonNull(row.outer())) : row;
    }

    boolean isBelowNull(Level row) {
      return TreeRecords.isBelowNull(levelIn(row).node(), below(levelIn(row)));
    }
  }

  private final Expansion.Explode explode;
  private final List<String> steps;
  private final List<List<Wanted>> wanted;
  private final boolean needsObjects;
  private final boolean readsPositions;
  private final List<Item> items = new ArrayList<>();

  private int current;

  /** {@code fields} has the paths of each field, of which the first that a row has wins. */
  public ElementRecords(Trees trees, Expansion.Explode explode, List<List<String>> fields) {
    super(trees, fields);
    this.explode = explode;
    steps = Splitter.on('.').splitToList(explode.path());
    wanted = fields.stream().map(paths -> paths.stream().map(this::wanted).toList()).toList();
    List<Wanted> inside =
        wanted.stream()
            .flatMap(List::stream)
            .filter(
                path ->
                    path.shared() == steps.size() && !path.steps().contains(RecordColumns.INDEX))
            .toList();
    needsObjects =
        !inside.isEmpty() && inside.stream().allMatch(path -> path.steps().size() > steps.size());
    readsPositions =
        needsObjects
            && inside.stream()
                .anyMatch(path -> Ints.tryParse(path.steps().get(steps.size())) != null);
  }

  @Override
  boolean nextRow() throws IOException {
    if (++current < items.size()) {
      return true;
    }
    if (!trees.next()) {
      return false;
    }
    current = 0;
    items.clear();
    // A broken record is one row, like a null.
    expand(new Level(null, 0, requireNonNullElse(trees.object(), NullNode.getInstance()), 0, ""));
    return true;
  }

  /** A row whose array or element is wrong still has the values of its record. */
  @Override
  public @Nullable String problem() {
    String own = items.get(current).problem();
    return own == null ? super.problem() : own;
  }

  @Override
  public boolean lacks(int index) {
    Level row = items.get(current).level();
    return values[index] == null
        && wanted.get(index).stream().noneMatch(path -> path.isBelowNull(row));
  }

  @Override
  public UTF8String raw() {
    Level level = items.get(current).level();
    return UTF8String.fromString(
        level.outer() == null ? trees.raw() : Words.clip(level.node().toString(), RAW_BYTES));
  }

  @Override
  public Place place() {
    Item item = items.get(current);
    return new Place(
        current,
        item.isElement() ? item.level().index() : null,
        Strings.emptyToNull(item.level().name()));
  }

  private Wanted wanted(String path) {
    List<String> own = Splitter.on('.').splitToList(path);
    int shared = 0;
    while (shared < Math.min(own.size(), steps.size())
        && Names.loose(own.get(shared)).equals(Names.loose(steps.get(shared)))) {
      shared++;
    }
    return new Wanted(own, shared, explode.isOfElement(path));
  }

  /** Adds the rows below a level, of which there is at least one. */
  private void expand(Level level) {
    if (level.node().isNull() && (needsObjects || level.depth() < steps.size())) {
      items.add(new Item(level, false, null));
      return;
    }
    if (level.depth() == steps.size()) {
      boolean isLacking =
          needsObjects && !level.node().isObject() && !(readsPositions && level.node().isArray());
      String problem =
          isLacking ? "an element of " + quote(explode.path()) + " is not an object" : null;
      items.add(new Item(level, true, problem));
      return;
    }
    JsonNode found = null;
    try {
      for (int depth = level.depth() + 1; depth <= steps.size(); depth++) {
        String path = String.join(".", steps.subList(level.depth(), depth));
        found = trees.lookup().findList(level.node(), path);
        boolean picksOne = depth < steps.size() && Ints.tryParse(steps.get(depth)) != null;
        if (found != null && (found.isNull() || (found.isArray() && !picksOne))) {
          String name = (level.name().isEmpty() ? "" : level.name() + ".") + path;
          for (int i = 0; i < found.size(); i++) {
            expand(new Level(level, depth, found.get(i), i, name + "[" + i + "]"));
          }
          if (found.isEmpty()) {
            items.add(new Item(level, false, null));
          }
          return;
        }
      }
      String absent =
          explode.mayBeAbsent() ? null : "the record has no " + quote(explode.path()) + ABSENT;
      items.add(
          new Item(
              level, false, found == null ? absent : quote(explode.path()) + " is not an array"));
    } catch (BrokenRecord broken) {
      items.add(new Item(level, false, broken.getMessage()));
    }
  }

  @Override
  protected @Nullable Object find(int field) throws BrokenRecord {
    Item item = items.get(current);
    Level element = item.level();
    for (Wanted path : wanted.get(field)) {
      if (path.isOfElement() && !item.isElement()) {
        continue;
      }
      if (path.steps().equals(List.of(RecordColumns.INDEX))) {
        return Long.toString(element.index());
      }
      Level level = path.levelIn(element);
      String rest = path.below(level);
      if (rest.equals(RecordColumns.INDEX) && !level.node().has(rest)) {
        return Long.toString(level.index());
      }
      JsonNode found = rest.isEmpty() ? level.node() : trees.lookup().find(level.node(), rest);
      if (found != null) {
        return trees.lookup().valueOf(field, rest, found);
      }
    }
    return null;
  }
}
