package dev.lakehouse.core.internal.external;

import com.google.common.io.Resources;
import java.net.URL;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.commons.io.function.Uncheck;
import org.apache.xbean.asm9.ClassReader;
import org.apache.xbean.asm9.Handle;
import org.apache.xbean.asm9.Opcodes;
import org.apache.xbean.asm9.Type;
import org.apache.xbean.asm9.tree.AbstractInsnNode;
import org.apache.xbean.asm9.tree.ClassNode;
import org.apache.xbean.asm9.tree.FieldInsnNode;
import org.apache.xbean.asm9.tree.InvokeDynamicInsnNode;
import org.apache.xbean.asm9.tree.MethodInsnNode;

/**
 * Finds out whether a user's methods ask Java for the time. It follows their calls within the
 * user's own packages, since libraries read the clock to log or to wait.
 */
final class ClockCalls {
  private static final Pattern CLOCK =
      Pattern.compile(
          "java/(time/\\w+\\.now\\((Ljava/time/ZoneId;)?\\)|time/Clock\\.system|lang/System\\.currentTimeMillis|util/Date\\.<init>\\(\\)).*");

  private ClockCalls() {}

  /**
   * The methods of a class, by its internal name, whose name and descriptor start with {@code
   * prefix}.
   */
  record Methods(String owner, String prefix) {}

  static boolean areReachedFrom(Collection<Methods> start, Class<?> users) {
    // As in com/acme/, or nothing for the unnamed package.
    String home = Type.getInternalName(users).replaceFirst("^((?:[^/]+/){0,2}).*", "$1");
    Set<Methods> seen = new HashSet<>();
    Deque<Methods> next = new ArrayDeque<>(start);
    while (!next.isEmpty()) {
      Methods methods = next.remove();
      if (CLOCK.matcher(methods.owner() + "." + methods.prefix()).matches()) {
        return true;
      }
      boolean isUsers =
          home.isEmpty() ? !methods.owner().contains("/") : methods.owner().startsWith(home);
      URL file =
          isUsers && seen.add(methods) ? users.getResource("/" + methods.owner() + ".class") : null;
      if (file != null) {
        ClassNode type = new ClassNode();
        byte[] bytes = Uncheck.get(() -> Resources.toByteArray(file));
        new ClassReader(bytes).accept(type, ClassReader.SKIP_DEBUG);
        next.add(new Methods(type.superName, methods.prefix()));
        type.interfaces.forEach(name -> next.add(new Methods(name, methods.prefix())));
        type.methods.stream()
            .filter(method -> (method.name + method.desc).startsWith(methods.prefix()))
            .forEach(method -> method.instructions.forEach(step -> addCallees(step, next::add)));
      }
    }
    return false;
  }

  private static void addCallees(AbstractInsnNode step, Consumer<Methods> callees) {
    if (step instanceof MethodInsnNode call) {
      // Whoever is given a new object may call any of its methods.
      boolean isOwnObject = call.name.equals("<init>") && !call.owner.startsWith("java/");
      callees.accept(new Methods(call.owner, isOwnObject ? "" : call.name + call.desc));
    } else if (step instanceof FieldInsnNode field && field.getOpcode() == Opcodes.GETSTATIC) {
      callees.accept(new Methods(field.owner, "<clinit>"));
    } else if (step instanceof InvokeDynamicInsnNode lambda) {
      for (Object argument : lambda.bsmArgs) {
        if (argument instanceof Handle body) {
          callees.accept(new Methods(body.getOwner(), body.getName() + body.getDesc()));
        }
      }
    }
  }
}
