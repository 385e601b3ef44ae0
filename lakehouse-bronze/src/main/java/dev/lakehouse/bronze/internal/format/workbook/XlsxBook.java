package dev.lakehouse.bronze.internal.format.workbook;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.io.Files;
import com.google.common.primitives.Ints;
import dev.lakehouse.bronze.internal.unpack.Archive;
import dev.lakehouse.bronze.internal.unpack.Xml;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.jspecify.annotations.Nullable;

/**
 * An .xlsx file, in the usual or the strict form. This class finds its parts, and Apache POI's
 * streaming handler reads their cells.
 *
 * <p>POI's models of a package and of its styles are not used. They are held in memory, refuse
 * strict or carelessly written files, and need XMLBeans, which cannot be relocated in the jar for a
 * cluster.
 */
final class XlsxBook extends Workbook {
  private record Link(String kind, String part) {}

  private final Archive archive;

  private final Map<String, ZipArchiveEntry> entries = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final Map<String, Link> links = new LinkedHashMap<>();
  private final Map<String, String> parts = new HashMap<>();

  private final List<String> texts = new ArrayList<>();
  private boolean from1904;
  private @Nullable CellText cellText;

  XlsxBook(Archive archive, ReadLimits limits) throws IOException {
    super(limits);
    this.archive = opened.register(archive);
    archive.entries().forEach(entry -> entries.put(entry.getName(), entry));
    String main =
        entries.keySet().stream()
            .filter(name -> name.matches(Archive.WORKBOOK))
            .findFirst()
            .orElseThrow();
    String listed = main.replace("xl/", "xl/_rels/") + ".rels";
    hold(entry(main).getSize() + entry(listed).getSize());
    readLinks(listed);
    for (String kind : List.of("sharedStrings", "styles")) {
      hold(partOf(kind).map(ZipArchiveEntry::getSize).orElse(0L));
    }
    readSheets(main);
  }

  @Override
  Cursor read(String sheet, Cells cells) throws IOException {
    if (cellText == null) {
      Optional<ZipArchiveEntry> shared = partOf("sharedStrings");
      if (shared.isPresent()) {
        XlsxCells.readTexts(xml(archive, shared.get()), texts);
      }
      cellText = new CellText(from1904, formats());
    }
    return new XlsxCells(
        xml(archive, entry(requireNonNull(parts.get(sheet)))), cellText, texts, cells);
  }

  private void readLinks(String part) throws IOException {
    for (Xml xml = xml(archive, entry(part)); xml.next(); ) {
      String target = xml.isStart() ? xml.attribute("Target") : "";
      if (!target.isEmpty()) {
        links.put(
            xml.attribute("Id"),
            new Link(
                xml.attribute("Type").replaceFirst(".*/", ""),
                target.startsWith("/") ? target.substring(1) : Files.simplifyPath("xl/" + target)));
      }
    }
  }

  private void readSheets(String main) throws IOException {
    for (Xml xml = xml(archive, entry(main)); xml.next(); ) {
      if (xml.started().equals("workbookPr")) {
        from1904 |= xml.attribute("date1904").matches("1|true");
      } else if (xml.started().equals("sheet")) {
        Link link = links.getOrDefault(xml.attribute("id"), new Link("", "the cells of a sheet"));
        if (!link.kind().matches("chartsheet|dialogsheet")) {
          parts.putIfAbsent(xml.attribute("name"), link.part());
          sheets.add(new Sheet(xml.attribute("name"), xml.attribute("state").matches("|visible")));
        }
      }
    }
  }

  /** By the number of a cell's style. Conditional formats have a list of their own. */
  private List<CellText.Format> formats() throws IOException {
    List<CellText.Format> formats = new ArrayList<>();
    Map<String, String> codes = new HashMap<>();
    Optional<ZipArchiveEntry> part = partOf("styles");
    if (part.isEmpty()) {
      return formats;
    }
    Map<String, CellText.Format> distinct = new HashMap<>();
    String list = "";
    for (Xml xml = xml(archive, part.get()); xml.next(); ) {
      String name = xml.started();
      if (name.matches("numFmts|cellStyleXfs|cellXfs|dxfs")) {
        list = name;
      } else if (name.equals("numFmt") && list.equals("numFmts")) {
        codes.put(xml.attribute("numFmtId"), xml.attribute("formatCode"));
      } else if (name.equals("xf") && list.equals("cellXfs")) {
        formats.add(
            distinct.computeIfAbsent(
                xml.attribute("numFmtId"),
                id ->
                    new CellText.Format(
                        requireNonNullElse(Ints.tryParse(id), 0), codes.getOrDefault(id, ""))));
      }
    }
    return formats;
  }

  /** Some writers do not link a part that has its usual name. */
  private Optional<ZipArchiveEntry> partOf(String kind) {
    return Stream.concat(
            links.values().stream().filter(link -> link.kind().equals(kind)).map(Link::part),
            Stream.of("xl/" + kind + ".xml"))
        .map(entries::get)
        .filter(Objects::nonNull)
        .findFirst();
  }

  private ZipArchiveEntry entry(String part) throws IOException {
    ZipArchiveEntry entry = entries.get(part);
    if (entry == null) {
      throw new IOException("it lacks " + part);
    }
    return entry;
  }
}
