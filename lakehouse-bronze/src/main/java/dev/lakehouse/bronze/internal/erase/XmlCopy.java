package dev.lakehouse.bronze.internal.erase;

import com.google.common.collect.Range;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.xml.XmlTrees;
import dev.lakehouse.bronze.internal.unpack.Xml;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Reader;
import java.io.Writer;
import java.nio.charset.Charset;
import java.nio.file.Path;

/** Copies XML without some records. Their line ends stay, so that the others keep their lines. */
final class XmlCopy {
  private XmlCopy() {}

  /** Writes the text in its own encoding, but not packed. It closes {@code target}. */
  static void write(Path file, Cuts cuts, OutputStream target) throws IOException {
    Container container = cuts.schema.container();
    Charset charset = Charset.forName(container.encoding());

    try (Reader in =
            Xml.characters(container.unpack(file, cuts.schema.limits(), note -> {}), charset);
        Writer out = new BufferedWriter(new OutputStreamWriter(target, charset))) {
      if (charset.name().matches("UTF-(16|32)[BL]E")) {
        out.write('\ufeff');
      }
      Reader text = new BufferedReader(in);
      long offset = 0;

      for (Range<Long> record : cuts.bytes.asRanges()) {
        for (; offset < record.upperEndpoint(); offset++) {
          int next = text.read();
          if (offset == record.lowerEndpoint()) {
            out.write("<" + XmlTrees.ERASED + "/>");
          }
          if (offset < record.lowerEndpoint() || next == '\n' || next == '\r') {
            out.write(next);
          }
        }
      }
      text.transferTo(out);
    }
  }
}
