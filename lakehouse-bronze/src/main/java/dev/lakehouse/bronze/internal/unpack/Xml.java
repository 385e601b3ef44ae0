package dev.lakehouse.bronze.internal.unpack;

import com.ctc.wstx.api.WstxInputProperties;
import com.ctc.wstx.stax.WstxInputFactory;
import com.google.common.base.Strings;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import dev.lakehouse.core.text.Words;
import java.io.Closeable;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.HashSet;
import java.util.Set;
import java.util.function.BiConsumer;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import org.codehaus.stax2.XMLInputFactory2;
import org.codehaus.stax2.XMLStreamReader2;
import org.jspecify.annotations.Nullable;

/**
 * Streams XML through Woodstox, within a source's limits. It reads no DTD, so it expands no entity
 * and fetches nothing.
 */
public final class Xml implements Closeable {
  /** The parser reads ahead by less than this. */
  private static final int READ_AHEAD = 64 << 10;

  private static final int NOTHING_HELD = Integer.MAX_VALUE;

  private final Counted in;
  private final ReadLimits limits;
  private final XMLStreamReader2 reader;

  /** The parser keeps every name that it has seen. */
  private final Set<String> names = new HashSet<>();

  private int depth;
  private int heldDepth = NOTHING_HELD;

  /**
   * Reads a file, whose names keep their prefixes. Without a charset it is a part of a workbook,
   * whose names have their namespaces.
   */
  public Xml(InputStream bytes, @Nullable Charset charset, ReadLimits limits) throws IOException {
    this.limits = limits;
    in = new Counted(bytes, limits.recordSize());
    XMLInputFactory factory = new WstxInputFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    factory.setProperty(XMLInputFactory.IS_NAMESPACE_AWARE, charset == null);
    factory.setProperty(XMLInputFactory2.P_LAZY_PARSING, false);
    factory.setProperty(WstxInputProperties.P_MAX_ATTRIBUTES_PER_ELEMENT, limits.columns());
    // The source's limits take the place of these.
    factory.setProperty(WstxInputProperties.P_MAX_ATTRIBUTE_SIZE, Integer.MAX_VALUE);
    factory.setProperty(WstxInputProperties.P_MAX_ELEMENT_DEPTH, Integer.MAX_VALUE);
    try {
      reader =
          (XMLStreamReader2)
              (charset == null
                  ? factory.createXMLStreamReader(in)
                  : factory.createXMLStreamReader(characters(in, charset)));
    } catch (XMLStreamException e) {
      bytes.close();
      throw refusal(e);
    }
  }

  /** A source's depth and columns are meant for its records, and not for a workbook's markup. */
  public static Xml ofWorkbook(InputStream bytes, ReadLimits limits) throws IOException {
    ReadLimits usual = ReadLimits.DEFAULT;
    return new Xml(
        bytes,
        null,
        new ReadLimits(
            limits.recordSize(),
            Math.max(limits.columns(), usual.columns()),
            Math.max(limits.jsonDepth(), usual.jsonDepth()),
            limits.unpackedSize(),
            limits.workbookText()));
  }

  /** The characters that the offsets of a file count, which start after a byte-order mark. */
  public static Reader characters(InputStream bytes, Charset charset) throws IOException {
    try {
      return Encodings.pastByteOrderMark(new InputStreamReader(bytes, charset.newDecoder()));
    } catch (CharacterCodingException e) {
      bytes.close();
      throw inAnotherEncoding();
    }
  }

  /** Moves to the next tag or piece of text. False at the end of the document. */
  public boolean next() throws IOException {
    depth -= isEnd() ? 1 : 0;
    if (depth < heldDepth) {
      heldDepth = NOTHING_HELD;
      in.count = 0;
    }
    try {
      if (!reader.hasNext()) {
        return false;
      }
      reader.next();
    } catch (XMLStreamException e) {
      throw refusal(e);
    }
    if (isStart()) {
      depth++;
      checkTag();
    }
    return reader.getEventType() != XMLStreamReader2.END_DOCUMENT;
  }

  /** Moves on inside the element at this depth. False at its end tag. */
  public boolean nextIn(int element) throws IOException {
    return next() && !(isEnd() && depth == element);
  }

  /** Moves from a start tag to its end tag. */
  public void skip() throws IOException {
    int element = depth;
    while (nextIn(element)) {
      // The parser still checks what is passed over.
    }
  }

  /** Says that the element which starts here is held in memory, so all of it counts as a record. */
  public void hold() {
    heldDepth = Math.min(heldDepth, depth);
  }

  public boolean isStart() {
    return reader.isStartElement();
  }

  public boolean isEnd() {
    return reader.isEndElement();
  }

  /** At a tag, that of its element. The root's is 1. */
  public int depth() {
    return depth;
  }

  /** The name of the element that starts here, and otherwise empty. */
  public String started() {
    return isStart() ? reader.getLocalName() : "";
  }

  public String ended() {
    return isEnd() ? reader.getLocalName() : "";
  }

  /** The piece of text that is here, and otherwise empty. */
  public String text() {
    return reader.isCharacters() || reader.getEventType() == XMLStreamReader2.CDATA
        ? reader.getText()
        : "";
  }

  /** In any namespace. It is empty if the element has none. */
  public String attribute(String name) {
    return Strings.nullToEmpty(reader.getAttributeValue(null, name));
  }

  public void forEachAttribute(BiConsumer<String, String> action) {
    for (int i = 0; i < reader.getAttributeCount(); i++) {
      action.accept(reader.getAttributeLocalName(i), reader.getAttributeValue(i));
    }
  }

  /** The line on which this tag starts. */
  public long line() {
    return reader.getLocationInfo().getStartLocation().getLineNumber();
  }

  /** The offset of this tag's first character. */
  public long start() {
    return reader.getLocationInfo().getStartingCharOffset();
  }

  /** The offset after its last. */
  public long end() throws IOException {
    try {
      return reader.getLocationInfo().getEndingCharOffset();
    } catch (XMLStreamException e) {
      throw refusal(e);
    }
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private void checkTag() throws UnreadableFile {
    if (depth > limits.jsonDepth()) {
      throw UnreadableFile.pastLimit(
          "its XML nests more than " + limits.jsonDepth() + " deep", "json_depth");
    }
    names.add(reader.getLocalName());
    for (int i = 0; i < reader.getAttributeCount(); i++) {
      names.add(reader.getAttributeLocalName(i));
    }
    if (names.size() > limits.columns()) {
      throw UnreadableFile.pastLimit(
          "its XML has more than " + Words.count(limits.columns(), "different name"), "columns");
    }
  }

  public static UnreadableFile tooLong(int recordSize) {
    return UnreadableFile.pastLimit(
        "it has a record or a cell of more than " + Words.bytes(recordSize), "record_size");
  }

  private static UnreadableFile inAnotherEncoding() {
    return new UnreadableFile(
        "its bytes are not in the encoding that its XML declares. Name the right one with \"encoding\".");
  }

  /** The parser's own words quote the text, which may be sensitive. */
  private static IOException refusal(XMLStreamException failure) {
    if (failure.getCause() instanceof CharacterCodingException) {
      return inAnotherEncoding();
    }
    if (failure.getCause() instanceof IOException ofTheStream) {
      return ofTheStream;
    }
    String line =
        failure.getLocation() == null ? "" : " on line " + failure.getLocation().getLineNumber();
    return new UnreadableFile(
        String.valueOf(failure.getMessage()).startsWith("Undeclared general entity")
            ? "its XML uses an entity"
                + line
                + ", and a DTD is never read. Write the text in its place, as xmllint --noent does."
            : "it is damaged or cut short: its XML is not well-formed"
                + line
                + ". Get the file again.");
  }

  /** Stops the parser before one tag, text or held element fills the memory. */
  private static final class Counted extends FilterInputStream {
    private final int most;
    private long count;

    Counted(InputStream in, int most) {
      super(in);
      this.most = most;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      if (count - READ_AHEAD > most) {
        throw tooLong(most);
      }
      int read = in.read(buffer, offset, length);
      count += read;
      return read;
    }
  }
}
