package dev.lakehouse.app.internal.testing;

import dev.lakehouse.app.result.TestReport;
import java.io.ByteArrayOutputStream;
import java.math.BigDecimal;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** The results of tests, for a CI server. */
public final class JUnitXml {
  private JUnitXml() {}

  public static byte[] of(TestReport report, String pipeline) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      XMLStreamWriter xml =
          XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(bytes, "UTF-8");
      xml.writeStartDocument("UTF-8", "1.0");
      xml.writeStartElement("testsuite");
      xml.writeAttribute("name", legal(pipeline));
      xml.writeAttribute("tests", Integer.toString(report.tests().size()));
      xml.writeAttribute("failures", Long.toString(report.failed()));
      for (TestReport.Case result : report.tests()) {
        xml.writeCharacters("\n");
        xml.writeStartElement("testcase");
        xml.writeAttribute("classname", legal(String.valueOf(result.file().getFileName())));
        xml.writeAttribute("name", legal(result.name()));
        xml.writeAttribute("time", BigDecimal.valueOf(result.time().toMillis(), 3).toPlainString());
        if (!result.passed()) {
          xml.writeStartElement("failure");
          xml.writeAttribute(
              "message", legal(result.failures().get(0).lines().findFirst().orElse("")));
          xml.writeCharacters(legal(String.join("\n", result.failures())));
          xml.writeEndElement();
        }
        xml.writeEndElement();
      }
      xml.writeEndDocument();
      xml.close();
    } catch (XMLStreamException e) {
      throw new IllegalStateException(e);
    }
    return bytes.toByteArray();
  }

  /** Replaces the characters that XML has no way to write. */
  private static String legal(String text) {
    return text.replaceAll("[\\p{Cc}\\p{Cs}\\x{FFFE}\\x{FFFF}&&[^\\n]]", "?");
  }
}
