package dev.lakehouse.bronze.internal.erase;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.extract.Messages;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.RecordCursor;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.internal.text.FolderValues;
import dev.lakehouse.core.internal.text.Mentions;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * Looks for some values anywhere in a file: in any field, around the records, and in the parts that
 * no source reads.
 */
public record ValueSearch(Mentions values) {
  public boolean finds(BronzeFile file) throws IOException {
    FileSchema schema = file.schema();
    // XML may write any letter of a value as a reference.
    if (file.format().isColumnar() || file.isXml()) {
      try (RecordCursor rows = RecordCursor.over(file)) {
        while (rows.next()) {
          if (values.in(rows.record().text())) {
            return true;
          }
        }
      }
    }
    if (file.format().isColumnar()) {
      return false;
    }
    if (file.format() == Dialect.Format.MESSAGES) {
      // The extract's own text has binary keys and values in Base64.
      try (Messages rows = Messages.in(file.copy(), schema)) {
        while (rows.nextRow()) {
          if (values.in(rows.text())) {
            return true;
          }
        }
      }
    }
    for (Container container :
        file.member() == 0
            ? schema.container().withTheOtherParts(file.copy(), schema.limits())
            : List.of(schema.container())) {
      try (Reader text =
          new InputStreamReader(
              container.unpack(file.copy(), schema.limits(), note -> {}),
              file.format().isExtract() ? UTF_8 : Charset.forName(container.encoding()))) {
        if (values.in(container.part()) || values.in(text)) {
          return true;
        }
      } catch (UnreadableFile couldHoldAnything) {
        return true;
      }
    }
    return false;
  }

  /**
   * In the data files of a table's folder, whichever version they belong to, and in the names of
   * its partitions and in its log.
   */
  public boolean findsBelow(Path folder) throws IOException {
    for (Path path : Folders.list(folder)) {
      String name = String.valueOf(path.getFileName());
      if (Files.isDirectory(path)
          ? FolderValues.of(name + "/").values().stream().anyMatch(values::in) || findsBelow(path)
          : findsInTableFile(name, path)) {
        return true;
      }
    }
    return false;
  }

  private boolean findsInTableFile(String name, Path file) throws IOException {
    if (name.matches("[^.].*\\.(parquet|orc)")) {
      try {
        return finds(BronzeFile.inPlace(name, file, ReadOptionsLoader.of(Map.of())).get(0));
      } catch (UnreadableFile couldHoldAnything) {
        return true;
      }
    }
    try (Reader text = new InputStreamReader(Files.newInputStream(file), UTF_8)) {
      return name.endsWith(".json") && values.in(text);
    }
  }
}
