package dev.lakehouse.app;

import dev.lakehouse.app.internal.maintenance.Retraction;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.result.RetractResult;
import dev.lakehouse.core.LakehouseException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Which landed files {@code retract} takes, and how. Each method gives a changed copy. */
public final class RetractOptions extends Options<RetractOptions> {
  private List<String> files = List.of();
  private @Nullable String source;
  private OptionalLong run = OptionalLong.empty();
  private boolean undoes;
  private boolean purges;

  private RetractOptions() {}

  /** Each file is named as {@code _file} gives it, below its source's folder. */
  public static RetractOptions files(String... names) {
    return new RetractOptions().with(copy -> copy.files = List.of(names));
  }

  /** Says whose files they are, if several sources have a file of that name. */
  public RetractOptions source(String name) {
    return with(copy -> copy.source = name);
  }

  /** Takes only the content that this run landed. What that replaced comes back. */
  public RetractOptions run(long number) {
    return with(copy -> copy.run = OptionalLong.of(number));
  }

  /** Puts retracted files back. */
  public RetractOptions undo() {
    return with(copy -> copy.undoes = true);
  }

  /**
   * Also deletes the bronze copies for good, and at once builds their tables anew without earlier
   * versions.
   */
  public RetractOptions purge() {
    return with(copy -> copy.purges = true);
  }

  RetractResult retract(Invocation call) {
    List<String> sources =
        source == null
            ? call.pipeline().sourceNames()
            : List.of(call.pipeline().requireSource(source).name());
    if (undoes && purges) {
      throw LakehouseException.invalid(
          "--undo puts a file back, and --purge deletes it. Choose one.");
    }
    if (files.isEmpty()) {
      throw LakehouseException.invalid("Name a file to retract, as _file gives it.");
    }
    Retraction.Kind kind =
        undoes ? Retraction.Kind.UNDO : purges ? Retraction.Kind.PURGE : Retraction.Kind.RETRACT;
    return new Retraction(call, kind, run).apply(sources, new LinkedHashSet<>(files));
  }
}
