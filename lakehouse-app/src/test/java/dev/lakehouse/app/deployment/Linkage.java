package dev.lakehouse.app.deployment;

import com.google.common.collect.Iterables;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.xbean.asm9.ClassReader;
import org.apache.xbean.asm9.Handle;
import org.apache.xbean.asm9.tree.AbstractInsnNode;
import org.apache.xbean.asm9.tree.ClassNode;
import org.apache.xbean.asm9.tree.FieldInsnNode;
import org.apache.xbean.asm9.tree.InvokeDynamicInsnNode;
import org.apache.xbean.asm9.tree.MethodInsnNode;
import org.apache.xbean.asm9.tree.MethodNode;
import org.apache.xbean.asm9.tree.TypeInsnNode;

/**
 * Finds the classes, methods and fields that our code names and a class path lacks, also where no
 * test goes.
 */
final class Linkage {
  private final ClassLoader loader;
  private final Map<String, Optional<ClassNode>> types = new HashMap<>();
  private final Set<String> missing = new TreeSet<>();

  private Linkage(ClassLoader loader) {
    this.loader = loader;
  }

  static Set<String> missingFor(Path jar, List<Path> classPath) throws IOException {
    List<URL> urls = new ArrayList<>(List.of(jar.toUri().toURL()));
    for (Path each : classPath) {
      urls.add(each.toUri().toURL());
    }
    try (URLClassLoader loader =
            new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        ZipFile zip = new ZipFile(jar.toFile())) {
      Linkage linkage = new Linkage(loader);
      zip.stream()
          .map(ZipEntry::getName)
          .filter(name -> name.endsWith(".class") && !name.contains("/shaded/"))
          .forEach(name -> linkage.check(linkage.type(name.replace(".class", "")).orElseThrow()));
      return linkage.missing;
    }
  }

  private void check(ClassNode ours) {
    for (MethodNode method : ours.methods) {
      for (AbstractInsnNode step : method.instructions) {
        if (step instanceof MethodInsnNode call) {
          require(call.owner, call.name, call.desc);
        } else if (step instanceof FieldInsnNode field) {
          require(field.owner, field.name, field.desc);
        } else if (step instanceof TypeInsnNode cast
            && !cast.desc.startsWith("[")
            && type(cast.desc).isEmpty()) {
          missing.add(cast.desc);
        } else if (step instanceof InvokeDynamicInsnNode lambda) {
          Iterables.filter(List.of(lambda.bsmArgs), Handle.class)
              .forEach(target -> require(target.getOwner(), target.getName(), target.getDesc()));
        }
      }
    }
  }

  private void require(String owner, String name, String descriptor) {
    if (!owner.startsWith("[") && !owner.startsWith("java/") && !has(owner, name, descriptor)) {
      missing.add(owner + "." + name + descriptor);
    }
  }

  private boolean has(String owner, String name, String descriptor) {
    ClassNode type = owner == null ? null : type(owner).orElse(null);
    return type != null
        && (type.methods.stream()
                .anyMatch(each -> each.name.equals(name) && each.desc.equals(descriptor))
            || type.fields.stream()
                .anyMatch(each -> each.name.equals(name) && each.desc.equals(descriptor))
            || (!name.equals("<init>")
                && Stream.concat(Stream.of(type.superName), type.interfaces.stream())
                    .anyMatch(parent -> has(parent, name, descriptor))));
  }

  private Optional<ClassNode> type(String name) {
    return types.computeIfAbsent(
        name,
        any -> {
          try (InputStream in = loader.getResourceAsStream(name + ".class")) {
            if (in == null) {
              return Optional.empty();
            }
            ClassNode type = new ClassNode();
            new ClassReader(in)
                .accept(type, name.startsWith("dev/lakehouse/") ? 0 : ClassReader.SKIP_CODE);
            return Optional.of(type);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        });
  }
}
