package dev.lakehouse.core.internal.external;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.common.io.Resources;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.net.URL;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.xbean.asm9.ClassReader;
import org.apache.xbean.asm9.Type;

/**
 * Hashes a user's class together with the classes and resources that it names, however indirectly.
 */
public final class CodeHash {
  private static final int CLASS_CONSTANT = 7;
  private static final int STRING_CONSTANT = 8;

  /** The engine and this library. An upgrade of those rebuilds a table only for a stated reason. */
  private static final Pattern PLATFORM =
      Pattern.compile(
          "(scala|org/slf4j|org/apache/(spark|hadoop|logging)|dev/lakehouse/(core|bronze|silver|gold|app))/.*");

  /** Text that may name a resource, or a class to load by reflection. */
  private static final Pattern NAME = Pattern.compile("[\\w/$.-]*\\w\\.[\\w$]+");

  /** A JVM keeps running the code that it has loaded, even if the files change. */
  private static final ClassValue<String> HASHES =
      new ClassValue<>() {
        @Override
        protected String computeValue(Class<?> type) {
          try {
            return hash(type);
          } catch (IOException e) {
            throw LakehouseException.failed(
                "Cannot read the code of "
                    + type.getName()
                    + ": "
                    + Words.cause(e)
                    + ". Check its jar.",
                e);
          }
        }
      };

  private CodeHash() {}

  public static String of(Class<?> type) {
    return HASHES.get(type);
  }

  /** Finds users' classes and resources where Spark's {@code reflect} does. */
  public static ClassLoader loader() {
    return requireNonNullElse(
        Thread.currentThread().getContextClassLoader(), CodeHash.class.getClassLoader());
  }

  /** A class that is not there has an empty hash. */
  public static String ofClassNamed(String name) {
    try {
      return of(Class.forName(name, false, loader()));
    } catch (ClassNotFoundException gone) {
      return "";
    }
  }

  private static String hash(Class<?> type) throws IOException {
    ClassLoader loader =
        requireNonNullElse(type.getClassLoader(), ClassLoader.getPlatformClassLoader());
    String root = Type.getInternalName(type);
    Hasher hasher = Hashing.sha256().newHasher();
    Set<String> seen = new HashSet<>();
    Deque<String> next = new ArrayDeque<>(List.of(root + ".class"));
    while (!next.isEmpty()) {
      String path = next.remove();
      boolean isUsers = path.startsWith(root) || !PLATFORM.matcher(path).matches();
      if (!seen.add(path)
          || !isUsers
          || ClassLoader.getPlatformClassLoader().getResource(path) != null) {
        continue;
      }
      URL found = loader.getResource(path);
      if (found != null) {
        byte[] bytes = Resources.toByteArray(found);
        hasher.putString(path, UTF_8).putBytes(bytes);
        if (path.endsWith(".class")) {
          next.addAll(pathsNamedBy(new ClassReader(bytes)));
        }
      }
    }
    return hasher.hash().toString();
  }

  private static List<String> pathsNamedBy(ClassReader type) {
    String folder = type.getClassName().substring(0, type.getClassName().lastIndexOf('/') + 1);
    char[] buffer = new char[type.getMaxStringLength()];
    List<String> paths = new ArrayList<>();
    for (int i = 1; i < type.getItemCount(); i++) {
      int offset = type.getItem(i);
      // The slot after a long or a double is empty.
      int tag = offset == 0 ? 0 : type.readByte(offset - 1);
      if (tag == CLASS_CONSTANT) {
        paths.add(type.readUTF8(offset, buffer).replaceFirst("^\\[+L(.*);$", "$1") + ".class");
      } else if (tag == STRING_CONSTANT) {
        String text = type.readUTF8(offset, buffer);
        if (NAME.matcher(text).matches()) {
          paths.add(text.replaceFirst("^/", ""));
          paths.add(folder + text);
          paths.add(text.replace('.', '/') + ".class");
        }
      }
    }
    return paths;
  }
}
