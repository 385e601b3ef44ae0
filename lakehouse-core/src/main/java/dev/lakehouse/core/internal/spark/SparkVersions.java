package dev.lakehouse.core.internal.spark;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.apache.commons.lang3.reflect.ConstructorUtils;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.SeekableInputStream;
import org.apache.spark.sql.catalyst.analysis.Analyzer;
import org.apache.spark.sql.catalyst.analysis.UnresolvedFunction;
import org.apache.spark.sql.catalyst.catalog.SessionCatalog;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.execution.datasources.v2.V2SessionCatalog;
import scala.Option;

/** What differs between the supported versions of Spark and of the libraries that come with it. */
public final class SparkVersions {
  private SparkVersions() {}

  /** Its catalog manager became an interface in 4.2, and 4.1 and 4.2 each added a parameter. */
  public static Analyzer analyzer(SessionCatalog catalog) {
    String managers = "org.apache.spark.sql.connector.catalog.";
    try {
      List<Object> arguments = new ArrayList<>();
      arguments.add(
          ConstructorUtils.invokeConstructor(
              first(managers + "DefaultCatalogManager", managers + "CatalogManager"),
              new V2SessionCatalog(catalog),
              catalog));
      Constructor<?> constructor =
          Collections.max(
              List.of(Analyzer.class.getConstructors()),
              Comparator.comparing(
                  (Constructor<?> each) -> each.getParameterTypes()[0] != SessionCatalog.class));
      Class<?>[] parameters = constructor.getParameterTypes();
      for (int i = 1; i < parameters.length; i++) {
        arguments.add(parameters[i].getMethod("empty").invoke(null));
      }
      return (Analyzer) constructor.newInstance(arguments.toArray());
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Cannot make Spark's analyzer", e);
    }
  }

  /** The same call with a FILTER clause. Another of its parameters changed its type in 4.2. */
  public static Expression filtered(UnresolvedFunction call, Option<Expression> filter) {
    Object[] parts = new Object[call.productArity()];
    Arrays.setAll(
        parts, i -> call.productElementName(i).equals("filter") ? filter : call.productElement(i));
    return call.makeCopy(parts);
  }

  /** The checkpoint manager that uses Hadoop's {@code FileSystem}. It moved in 4.1. */
  public static String checkpointManager() {
    String streaming = "org.apache.spark.sql.execution.streaming.";
    String name = "FileSystemBasedCheckpointFileManager";
    return first(streaming + "checkpointing." + name, streaming + name).getName();
  }

  /** The Parquet of Spark 4.0 cannot be handed a footer, and reads it again. */
  public static ParquetFileReader openParquet(
      InputFile file, ParquetMetadata footer, ParquetReadOptions options) throws IOException {
    try {
      return (ParquetFileReader)
          ParquetFileReader.class
              .getMethod(
                  "open",
                  InputFile.class,
                  ParquetMetadata.class,
                  ParquetReadOptions.class,
                  SeekableInputStream.class)
              .invoke(null, file, footer, options, file.newStream());
    } catch (NoSuchMethodException | IllegalAccessException older) {
      return ParquetFileReader.open(file, options);
    } catch (InvocationTargetException e) {
      Throwable cause = requireNonNull(e.getCause());
      Throwables.throwIfUnchecked(cause);
      throw (IOException) cause;
    }
  }

  private static Class<?> first(String name, String earlierName) {
    try {
      return Class.forName(name);
    } catch (ClassNotFoundException e) {
      try {
        return Class.forName(earlierName);
      } catch (ClassNotFoundException neither) {
        throw new LinkageError("Spark has no " + name, neither);
      }
    }
  }
}
