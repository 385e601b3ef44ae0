package dev.lakehouse.app.deployment;

import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;

/** An object store on loopback, with one bucket or container. */
abstract class StoreServer implements AutoCloseable {
  Program process;
  private FileSystem files;

  /** The address of a bucket or container. The one named "data" exists. */
  abstract String root(String bucket, int port);

  /** The connector's settings, with fixed credentials, so that it looks for no others. */
  abstract Map<String, String> settings(int port, String secret);

  abstract int port();

  abstract String secret();

  abstract String wrongSecret();

  String jvmOptions() {
    return "";
  }

  String address(String path) {
    return root("data", port()) + "/" + path;
  }

  List<String> conf() {
    return conf(port(), secret());
  }

  List<String> conf(int port, String secret) {
    return settings(port, secret).entrySet().stream()
        .flatMap(setting -> Stream.of("--conf", "spark.hadoop." + setting))
        .toList();
  }

  /** The store through Hadoop alone, without any of the code under test. */
  FileSystem files() throws IOException {
    if (files == null) {
      Configuration configuration = new Configuration();
      settings(port(), secret()).forEach(configuration::set);
      configuration.set("fs.azure.createRemoteFileSystemDuringInitialization", "true");
      files = FileSystem.newInstance(URI.create(address("")), configuration);
    }
    return files;
  }

  org.apache.hadoop.fs.Path at(String path) {
    return new org.apache.hadoop.fs.Path(address(path));
  }

  void upload(Path file, String path) throws IOException {
    try (OutputStream out = files().create(at(path))) {
      Files.copy(file, out);
    }
  }

  Path download(String path, Path target) throws IOException {
    FileUtil.copy(files(), at(path), target.toFile(), false, files().getConf());
    return target;
  }

  @Override
  public void close() throws IOException {
    try (Program server = process) {
      if (files != null) {
        files.close();
      }
    }
  }
}
