package dev.lakehouse.app.internal.generate;

import static dev.lakehouse.core.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Stopwatch;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterators;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes an example's input. The same size and seed give the same bytes on every machine. */
public final class SyntheticFiles {
  private static final ImmutableMap<String, Consumer<SyntheticFiles>> EXAMPLES =
      ImmutableMap.<String, Consumer<SyntheticFiles>>builder()
          .put("food", FoodGenerator::write)
          .put("recipes", RecipeGenerator::write)
          .put("wine", WineGenerator::write)
          .put("flights", FlightGenerator::write)
          .put("interactions", InteractionGenerator::write)
          .put("shop", ShopGenerator::write)
          .buildOrThrow();

  /** About how much to write. */
  final long bytes;

  final Dice dice;
  private final Path folder;
  private final @Nullable Integer count;
  private final @Nullable Duration every;
  private final LongConsumer progress;
  private final Consumer<Path> listener;
  private final List<Path> files = new ArrayList<>();
  private long written;

  /**
   * {@code count} and {@code every} are the length and the pace of a series, if the user names
   * them.
   */
  public SyntheticFiles(
      Path folder,
      long bytes,
      long seed,
      @Nullable Integer count,
      @Nullable Duration every,
      LongConsumer progress,
      Consumer<Path> listener) {
    this.folder = folder;
    this.bytes = bytes;
    dice = new Dice(seed);
    this.count = count;
    this.every = every;
    this.progress = progress;
    this.listener = listener;
  }

  public List<Path> generate(String example) {
    Consumer<SyntheticFiles> generator = EXAMPLES.get(example);
    if (generator == null) {
      String others = Suggestions.among(example, EXAMPLES.keySet());
      throw LakehouseException.invalid("There is no example " + quote(example) + ". " + others);
    }
    if ((count != null || every != null) && !List.of("flights", "interactions").contains(example)) {
      throw LakehouseException.invalid(
          "The example %s has a fixed set of files. Leave out --files and --every."
              .formatted(quote(example)));
    }
    generator.accept(this);
    return List.copyOf(files);
  }

  int seriesLength(int usual) {
    return count == null ? usual : count;
  }

  /** Has one file after another written, at the pace that the user asked for. */
  void series(int length, IntConsumer file) {
    Stopwatch time = Stopwatch.createStarted();
    for (int i = 0; i < length; i++) {
      if (every != null) {
        Uninterruptibles.sleepUninterruptibly(every.multipliedBy(i).minus(time.elapsed()));
      }
      file.accept(i);
    }
  }

  long bytesLeft() {
    return bytes - written;
  }

  void write(String name, String first, Stream<String> lines) {
    listener.accept(store(name, first, lines, Long.MAX_VALUE));
  }

  /** Writes a first line, and then others until the file has {@code size} bytes. */
  void fill(String name, long size, String first, Supplier<String> others) {
    listener.accept(store(name, first, Stream.generate(others), size));
  }

  /** Makes a file appear whole. The listener is not told. */
  Path store(String name, String first, Stream<String> lines, long size) {
    Path file = folder.resolve(name);
    Iterator<String> rest = Iterators.concat(List.of(first).iterator(), lines.iterator());
    long start = written;
    try {
      Folders.replace(
          file,
          out -> {
            do {
              byte[] line = (rest.next() + "\n").getBytes(UTF_8);
              out.write(line);
              written += line.length;
              progress.accept(line.length);
            } while (written - start < size && rest.hasNext());
          });
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot write to %s: %s. Check its permissions and the disk's free space, or choose another --output."
              .formatted(folder, Words.cause(e)),
          e);
    }
    files.add(file);
    return file;
  }
}
