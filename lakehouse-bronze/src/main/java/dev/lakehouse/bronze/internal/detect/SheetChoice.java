package dev.lakehouse.bronze.internal.detect;

import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.workbook.SheetText;
import dev.lakehouse.bronze.internal.format.workbook.Workbook;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.apache.hadoop.fs.GlobPattern;

/** Chooses the sheets of a workbook that a source reads. */
final class SheetChoice {
  private SheetChoice() {}

  /**
   * Returns the sheets to read, each as a container. {@code notes} hears of those that are passed
   * over unasked.
   */
  static List<Container> of(Path file, ReadOptions options, Consumer<String> notes)
      throws IOException {
    Workbook.checkSizes(file, options.limits());
    try (Workbook workbook = Workbook.open(file, options.limits())) {
      return options.sheet().isPresent()
          ? named(options.sheet().get(), workbook.sheets())
          : List.of(first(workbook, notes));
    } catch (IOException | RuntimeException e) {
      throw UnreadableFile.damaged(Workbook.KIND, e);
    }
  }

  private static List<Container> named(String wanted, List<Workbook.Sheet> sheets)
      throws UnreadableFile {
    List<String> names = Lists.transform(sheets, Workbook.Sheet::name);
    List<String> alike = Names.matching(wanted, names);
    if (!alike.isEmpty()) {
      return List.of(Container.of(Container.Packing.WORKBOOK, alike.get(0)));
    }
    List<Container> matching =
        sheets.stream()
            .filter(sheet -> sheet.isVisible() && matches(wanted, sheet.name()))
            .map(
                sheet ->
                    Container.of(Container.Packing.WORKBOOK, sheet.name()).withIsAmongOthers(true))
            .toList();
    if (matching.isEmpty()) {
      throw new UnreadableFile(
          "it has no sheet " + Words.quote(wanted) + ". " + Suggestions.among(wanted, names));
    }
    return matching;
  }

  private static boolean matches(String glob, String name) {
    try {
      return new GlobPattern(glob.toLowerCase(Locale.ROOT)).matches(name.toLowerCase(Locale.ROOT));
    } catch (RuntimeException noGlob) {
      return false;
    }
  }

  private static Container first(Workbook workbook, Consumer<String> notes) throws IOException {
    List<Workbook.Sheet> visible =
        workbook.sheets().stream().filter(Workbook.Sheet::isVisible).toList();
    if (visible.isEmpty()) {
      throw new UnreadableFile(
          "it has no visible sheet of cells. Name a hidden one with \"sheet\".");
    }
    List<String> filled = new ArrayList<>();
    for (Workbook.Sheet sheet : visible) {
      if (SheetText.isFilled(workbook, sheet.name())) {
        filled.add(sheet.name());
      }
    }
    if (filled.size() > 1) {
      notes.accept(
          "read the sheet "
              + Words.quote(filled.get(0))
              + ", and not "
              + Words.some(filled.subList(1, filled.size()))
              + ". \"sheet\" chooses one, or several with a glob such as \"*\".");
    }
    return Container.of(
        Container.Packing.WORKBOOK, filled.isEmpty() ? visible.get(0).name() : filled.get(0));
  }
}
