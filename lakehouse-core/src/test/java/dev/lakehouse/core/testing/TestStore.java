package dev.lakehouse.core.testing;

import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.store.Addresses;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonPathCapabilities;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.util.Progressable;

/**
 * A folder on the disk that promises as little as an object store, and can be cut off after any
 * write. It stands in for the connectors where a test needs a fault; the real ones run in the
 * deployment profile.
 *
 * <p>Folders move and go file by file, and nothing is renamed onto a file. Under s3a an object
 * appears when it is closed. Under abfss it is there, empty, from its creation.
 */
public final class TestStore extends RawLocalFileSystem {
  /** A folder named {@code only-for-NAME} admits only those who connect with that key. */
  public static final String KEY = "fs.s3a.test.user";

  private static final AtomicInteger WRITES_LEFT = new AtomicInteger(Integer.MAX_VALUE);
  private static volatile String counted = "";

  static {
    Configuration.addDefaultResource("test-store.xml");
  }

  private URI root;

  /** The address under which a folder of the disk is seen as a store. */
  public static String address(String scheme, Path folder) {
    return scheme + (scheme.equals("s3a") ? "://test" : "://data@test") + folder.toAbsolutePath();
  }

  public static Path path(String scheme, Path folder) {
    return Addresses.path(address(scheme, folder));
  }

  /**
   * Lets so many writes to paths that have this pattern succeed. From the next one on, every
   * request fails.
   */
  public static void cutOffAfter(int writes, String inPath) {
    counted = inPath;
    WRITES_LEFT.set(writes);
  }

  /** Ends {@link #cutOffAfter}, and says whether it had come to that. */
  public static boolean restore() {
    return WRITES_LEFT.getAndSet(Integer.MAX_VALUE) < 0;
  }

  @Override
  public void initialize(URI uri, Configuration configuration) throws IOException {
    root = URI.create(uri.getScheme() + "://" + uri.getAuthority());
    super.initialize(uri, configuration);
  }

  @Override
  public URI getUri() {
    return root == null ? URI.create("file:///") : root;
  }

  @Override
  public String getScheme() {
    return getUri().getScheme();
  }

  @Override
  public boolean hasPathCapability(org.apache.hadoop.fs.Path path, String capability) {
    return capability.equals(CommonPathCapabilities.ABORTABLE_STREAM) && getScheme().equals("s3a");
  }

  @Override
  public FileStatus getFileStatus(org.apache.hadoop.fs.Path path) throws IOException {
    answer();
    admit(path);
    File file = pathToFile(path);
    if (!file.exists()) {
      throw new FileNotFoundException(path.toString());
    }
    return new FileStatus(file.length(), file.isDirectory(), 1, 1 << 20, file.lastModified(), path);
  }

  @Override
  public FSDataOutputStream create(
      org.apache.hadoop.fs.Path path,
      FsPermission permission,
      boolean overwrite,
      int buffer,
      short copies,
      long block,
      Progressable progress)
      throws IOException {
    return create(path, overwrite, buffer, copies, block, progress);
  }

  @Override
  public FSDataOutputStream create(
      org.apache.hadoop.fs.Path path,
      boolean overwrite,
      int buffer,
      short copies,
      long block,
      Progressable progress)
      throws IOException {
    admit(path);
    if (!overwrite && exists(path)) {
      throw new FileAlreadyExistsException(path.toString());
    }
    if (!getScheme().equals("s3a")) {
      put(pathToFile(path), new byte[0]);
    }
    return new FSDataOutputStream(
        new ByteArrayOutputStream() {
          @Override
          public void close() throws IOException {
            put(pathToFile(path), toByteArray());
          }
        },
        null);
  }

  @Override
  public boolean rename(org.apache.hadoop.fs.Path from, org.apache.hadoop.fs.Path to)
      throws IOException {
    if (!exists(from) || exists(to) || !exists(to.getParent())) {
      return false;
    }
    copy(pathToFile(from), pathToFile(to));
    return delete(from, true);
  }

  @Override
  public boolean delete(org.apache.hadoop.fs.Path path, boolean recursive) throws IOException {
    if (!exists(path)) {
      return false;
    }
    for (Path child : Folders.list(pathToFile(path).toPath())) {
      delete(new org.apache.hadoop.fs.Path(path, child.getFileName().toString()), recursive);
    }
    write(pathToFile(path));
    return pathToFile(path).delete();
  }

  @Override
  public void setPermission(org.apache.hadoop.fs.Path path, FsPermission permission) {}

  private void admit(org.apache.hadoop.fs.Path path) throws IOException {
    Matcher owner = Pattern.compile("/only-for-(\\w+)").matcher(path.toString());
    if (owner.find() && !owner.group(1).equals(getConf().get(KEY))) {
      throw new java.nio.file.AccessDeniedException(path.toString());
    }
  }

  private static void copy(File from, File to) throws IOException {
    if (from.isFile()) {
      put(to, Files.readAllBytes(from.toPath()));
    }
    for (Path child : Folders.list(from.toPath())) {
      copy(child.toFile(), new File(to, child.getFileName().toString()));
    }
  }

  private static void put(File file, byte[] bytes) throws IOException {
    write(file);
    TestFiles.write(file.toPath(), bytes);
  }

  private static void write(File file) throws IOException {
    answer();
    if (Pattern.compile(counted).matcher(file.getPath()).find()) {
      WRITES_LEFT.decrementAndGet();
    }
    answer();
  }

  private static void answer() throws IOException {
    if (WRITES_LEFT.get() < 0) {
      throw new java.net.ConnectException("cut off");
    }
  }
}
