package dev.lakehouse.bronze.internal;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.input.FileNotes;
import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.input.InputFile;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.BronzeFile.Origin;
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
import dev.lakehouse.core.internal.store.Stores;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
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
    List<InputFile> input = List.copyOf(Inbox.find(pattern));
    if (input.isEmpty()) {
      throw LakehouseException.failed(
          "No file matches " + Words.quote(path) + ". Correct the path.");
    }
    Workers workers =
        spark.sparkContext().isLocal()
            ? Workers.ofThreads(spark.sparkContext().defaultParallelism())
            : new ClusterWorkers(() -> spark);
    try {
      return SourceScan.view(filesOf(input, options, workers)).relation(spark);
    } catch (IOException e) {
      throw Failures.explain("Cannot read " + path, e);
    }
  }

  private static List<FileSchema> detect(InputFile file, ReadOptions options) {
    FileIO.of(file.path()).requireShared(file.path());
    try {
      return new FormatDetector(options).detect(file.name(), file.path());
    } catch (IOException e) {
      throw LakehouseException.failed(UnreadableFile.explain(file.name(), e), e);
    }
  }

  private static List<BronzeFile> filesOf(
      List<InputFile> input, ReadOptions options, Workers workers) throws IOException {
    Iterator<List<FileSchema>> schemas =
        workers.map(input, (file, progress) -> detect(file, options), bytes -> {}).iterator();
    List<BronzeFile> files = new ArrayList<>();
    for (InputFile file : input) {
      files.addAll(
          BronzeFile.of(file.name(), file.path(), file.size(), Origin.NOT_LANDED, schemas.next()));
    }
    FileNotes notes = new FileNotes();
    files.forEach(
        file -> file.schema().notes().forEach(note -> notes.add(file.name(), ": " + note)));
    notes.sentences("").forEach(LOG::warn);
    return files;
  }
}
