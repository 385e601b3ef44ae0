package dev.lakehouse.bronze.internal.format.xml;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** How a path names the parts of XML. */
public final class XmlPaths {
  /** The key of the text of an element that also has attributes or children. */
  public static final String TEXT = "_text";

  /** Stands before an attribute whose element has a child of the same name. */
  static final String ATTRIBUTE = "@";

  private static final Pattern NO_DATA =
      Pattern.compile("xmlns(:.*)?|xsi:(nil|schemaLocation|noNamespaceSchemaLocation)");
  private static final Pattern OPTIONAL = Pattern.compile("\\.([0-9]+|_text)(?=\\.|$)|(?<=^|\\.)@");

  private XmlPaths() {}

  /** A path as a schema has it, which is the same for one element and for several. */
  public static String plain(String path) {
    return OPTIONAL.matcher(path).replaceAll("");
  }

  public static boolean isData(String attribute) {
    return !NO_DATA.matcher(attribute).matches();
  }

  /** Whether a step of {@code records} names an element. It may leave out the prefix. */
  public static boolean names(String step, String element) {
    return element.equals(step) || element.endsWith(":" + step);
  }

  /** Whether an element's name says that it is a list of the other, as with lines and line. */
  public static boolean isListOf(String parent, String child) {
    String one = local(child);
    String stem = one.endsWith("y") ? one.substring(0, one.length() - 1) + "ies" : one + "s";
    return Set.of(stem, one + "es", one + "list", one + "_list", "arrayof" + one)
        .contains(local(parent));
  }

  private static String local(String name) {
    return name.substring(name.indexOf(':') + 1).toLowerCase(Locale.ROOT);
  }
}
