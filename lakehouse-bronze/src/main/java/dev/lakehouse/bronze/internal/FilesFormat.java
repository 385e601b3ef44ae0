package dev.lakehouse.bronze.internal;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.input.FileNotes;
import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.parallel.ClusterWorkers;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.FilePattern;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.spark.SparkSupport;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.PortablePath;
import dev.lakehouse.core.internal.store.Stores;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.LongConsumer;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.DataSourceRegister;
import org.apache.spark.sql.sources.RelationProvider;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * {@code spark.read().format("lakehouse-files")}: files as a bronze source shows them, read where
 * they lie. Spark finds this class by its name, and users' metastores may hold that.
 */
public final class FilesFormat implements RelationProvider, DataSourceRegister {
  private static final Logger LOG = LoggerFactory.getLogger(FilesFormat.class);

  private record Place(String name, PortablePath address) implements Serializable {}

  private record Detected(long size, List<FileSchema> schemas) implements Serializable {}

  private record DetectInPlace(ReadOptions options) implements Workers.Work<Place, Detected> {
    @Override
    public Detected apply(Place file, LongConsumer progress) {
      Path path = file.address().path();
      FileIO.of(path).requireShared(path);
      try {
        return new Detected(
            Files.size(path), new FormatDetector(options).detect(file.name(), path));
      } catch (IOException e) {
        throw LakehouseException.failed(UnreadableFile.explain(file.name(), e), e);
      }
    }
  }

  @Override
  public String shortName() {
    return "lakehouse-files";
  }

  @Override
  public BaseRelation createRelation(
      SQLContext context, scala.collection.immutable.Map<String, String> given) {
    SparkSupport.require();
    SparkSession spark = context.sparkSession();
    Map<String, String> keys = new LinkedHashMap<>();
    asJava(given).forEach((key, value) -> keys.put(key.toLowerCase(Locale.ROOT), value));
    String path = keys.remove("path");
    if (path == null) {
      throw LakehouseException.invalid(
          "lakehouse-files reads one file, folder or glob, as in load(\"data/{a,b}.csv\").");
    }
    ReadOptions options = ReadOptionsLoader.of(ReadOptionsLoader.nest(keys));
    FilePattern pattern = UserPaths.pattern(path).on(Stores.of(spark));
    List<Place> places =
        Inbox.find(pattern).entrySet().stream()
            .map(file -> new Place(file.getKey(), new PortablePath(file.getValue())))
            .toList();
    if (places.isEmpty()) {
      throw LakehouseException.failed(
          "No file matches " + Words.quote(path) + ". Correct the path.");
    }
    Workers workers =
        spark.sparkContext().isLocal()
            ? Workers.ofThreads(spark.sparkContext().defaultParallelism())
            : new ClusterWorkers(() -> spark);
    try {
      return SourceScan.view(
              filesOf(places, workers.map(places, new DetectInPlace(options), bytes -> {})))
          .relation(spark);
    } catch (IOException e) {
      throw Failures.explain("Cannot read " + path, e);
    }
  }

  private static List<BronzeFile> filesOf(List<Place> places, List<Detected> detected) {
    List<BronzeFile> files = new ArrayList<>();
    for (int i = 0; i < places.size(); i++) {
      files.addAll(
          BronzeFile.of(
              places.get(i).name(),
              places.get(i).address().path(),
              detected.get(i).size(),
              BronzeFile.Origin.NOT_LANDED,
              detected.get(i).schemas()));
    }
    FileNotes notes = new FileNotes();
    files.forEach(
        file -> file.schema().notes().forEach(note -> notes.add(file.name(), ": " + note)));
    notes.sentences("").forEach(LOG::warn);
    return files;
  }
}
