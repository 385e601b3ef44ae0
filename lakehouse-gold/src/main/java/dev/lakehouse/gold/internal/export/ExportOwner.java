package dev.lakehouse.gold.internal.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.net.PercentEscaper;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Documents;
import dev.lakehouse.core.internal.lake.Documents.Required;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RealPaths;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.Stores;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URLDecoder;
import java.net.UnknownHostException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The lake that an export belongs to, as the export records it. The id follows a lake that is
 * moved, and the place tells a lake from its copy. This is a stored form.
 *
 * @param id empty for a lake that has none yet
 * @param host the machine, if {@code lake} is an absolute path on a disk; else empty
 * @param lake for a file on the lake's own file system, seen from the file's folder
 */
public record ExportOwner(@Required String id, @Required String host, @Required String lake) {
  private static final String PART = "((?:[^\\s%\\]]|%\\p{XDigit}{2})*)";
  private static final Pattern IN_COMMENT =
      Pattern.compile(" ?\\[lakehouse lake=" + PART + " host=" + PART + " path=" + PART + "]");
  private static final PercentEscaper ESCAPER = new PercentEscaper("/.:_-", false);
  private static final Supplier<String> HOST = Suppliers.memoize(ExportOwner::hostName);

  /** A lake's id. This is a stored form. */
  record Identity(@Required String id) {}

  /** {@code folder} is the real one of an exported file, and null for a database. */
  public static ExportOwner of(Lake lake, @Nullable Path folder) {
    Path root = RealPaths.of(lake.root());
    String id = idOf(root).orElse("");
    return folder != null && folder.getFileSystem().equals(root.getFileSystem())
        ? new ExportOwner(id, "", folder.relativize(root).toString())
        : new ExportOwner(
            id, Addresses.isAddress(root.toString()) ? "" : HOST.get(), root.toString());
  }

  /** Gives a lake its id, unless it has one. The caller holds the lake's lock. */
  public static void identify(Lake lake) throws IOException {
    if (idOf(lake.root()).isEmpty()) {
      Documents.write(Lake.identity(lake.root()), new Identity(UUID.randomUUID().toString()));
    }
  }

  /** Whether {@code other} is this lake: in the same place, or moved and not copied. */
  public boolean is(ExportOwner other, @Nullable Path folder, Stores stores) {
    if (lake.equals(other.lake) && (host.equals(other.host) || id.equals(other.id))) {
      return true;
    }
    try {
      Path place = place(folder, stores);
      return id.equals(other.id)
          && (RealPaths.of(place).equals(RealPaths.of(other.place(folder, stores)))
              || !idOf(place).equals(Optional.of(id)));
    } catch (LakehouseException | InvalidPathException outOfReach) {
      // It may still be where it was.
      return false;
    }
  }

  /** For a message, such as {@code the lake at /data/lake}. */
  public String describe(@Nullable Path folder) {
    return Words.printable(
        "the lake at "
            + (isRelative(folder) ? requireNonNull(folder).resolve(lake).normalize() : lake)
            + (host.isEmpty() || host.equals(HOST.get()) ? "" : " on " + host));
  }

  /** The owner that the comment of a database's table names. */
  public static Optional<ExportOwner> inComment(String comment) {
    Matcher found = IN_COMMENT.matcher(comment);
    return found.find()
        ? Optional.of(
            new ExportOwner(
                URLDecoder.decode(found.group(1), UTF_8),
                URLDecoder.decode(found.group(2), UTF_8),
                URLDecoder.decode(found.group(3), UTF_8)))
        : Optional.empty();
  }

  /** A table's comment, with this owner in the place of any other. */
  String addedTo(String comment) {
    return (IN_COMMENT.matcher(comment).replaceAll("")
            + " [lakehouse lake="
            + ESCAPER.escape(id)
            + " host="
            + ESCAPER.escape(host)
            + " path="
            + ESCAPER.escape(lake)
            + "]")
        .strip();
  }

  private Path place(@Nullable Path folder, Stores stores) {
    return isRelative(folder)
        ? requireNonNull(folder).resolve(lake).normalize()
        : stores.path(lake);
  }

  private boolean isRelative(@Nullable Path folder) {
    return folder != null && host.isEmpty() && !Addresses.isAddress(lake);
  }

  private static Optional<String> idOf(Path root) {
    return Documents.ifSound(Lake.identity(root), Identity.class).map(Identity::id);
  }

  private static String hostName() {
    try {
      return InetAddress.getLocalHost().getHostName();
    } catch (UnknownHostException unnamed) {
      return "localhost";
    }
  }
}
