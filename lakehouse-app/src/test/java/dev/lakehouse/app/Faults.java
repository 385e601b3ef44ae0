package dev.lakehouse.app;

import dev.lakehouse.core.internal.lake.Folders;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.mockito.MockedStatic;
import org.mockito.Mockito;

/** Cuts a command short at one of its writes to a lake. */
final class Faults {
  private static final Set<String> WRITES =
      Set.of("create", "move", "moveAll", "delete", "link", "replace");

  /**
   * No handler of the product catches it, so nothing is cleaned up, as when the process is killed.
   */
  private static final class Killed extends Error {
    private static final long serialVersionUID = 1L;
  }

  private Faults() {}

  /**
   * Lets writes succeed up to the given one, and from there on none. Says whether it came to that.
   */
  static boolean strike(int firstFault, Shop shop, String command, Object... arguments) {
    return strike(firstFault, () -> shop.call(command, arguments).exits(0));
  }

  static boolean strike(int firstFault, Runnable command) {
    AtomicInteger writes = new AtomicInteger();
    AtomicInteger depth = new AtomicInteger();
    try (MockedStatic<Folders> unused =
        Mockito.mockStatic(
            Folders.class,
            call -> {
              boolean counts = WRITES.contains(call.getMethod().getName());
              boolean isStaged =
                  Arrays.stream(call.getArguments())
                      .filter(Path.class::isInstance)
                      .reduce((first, last) -> last)
                      .filter(path -> path.toString().contains("staging"))
                      .isPresent();
              if (counts
                  && (writes.get() >= firstFault
                      || (depth.get() == 0
                          && !isStaged
                          && writes.incrementAndGet() >= firstFault))) {
                throw new Killed();
              }
              depth.incrementAndGet();
              try {
                return call.callRealMethod();
              } finally {
                depth.decrementAndGet();
              }
            })) {
      command.run();
      return false;
    } catch (Killed expected) {
      return true;
    }
  }
}
