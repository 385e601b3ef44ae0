package dev.lakehouse.core.internal.table.committing;

import io.delta.storage.LocalLogStore;
import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import java.util.Iterator;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;

/**
 * Delta's log store for a disk, but it describes only the entries that it is asked for. Delta's own
 * describes the whole log each time, so a commit gets slower with every one before it. It is public
 * only because Kernel creates it by name.
 */
public final class DiskLogStore extends LocalLogStore {
  public DiskLogStore(Configuration configuration) {
    super(configuration);
  }

  @Override
  public Iterator<FileStatus> listFrom(Path first, Configuration configuration) throws IOException {
    Path log = first.getFileSystem(configuration).makeQualified(first.getParent());
    File folder = new File(log.toUri().getPath());
    String[] names = folder.list();
    if (names == null) {
      return super.listFrom(first, configuration);
    }
    String least = first.getName();
    return Arrays.stream(names)
        .filter(name -> name.compareTo(least) >= 0)
        .sorted()
        .map(
            name -> {
              File file = new File(folder, name);
              return new FileStatus(
                  file.length(),
                  file.isDirectory(),
                  1,
                  0,
                  file.lastModified(),
                  new Path(log, new Path(null, null, name)));
            })
        .iterator();
  }
}
