package dev.lakehouse.core.internal.table.committing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.Documents;
import dev.lakehouse.core.internal.lake.Finding;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.DeletionVector;
import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * A Delta table's log as files, and the second copy of each. It answers without Kernel what would
 * take Kernel a second to start on, or a replay for each version.
 */
record DeltaLog(Path folder, Path backups) {
  /** Delta's own default. Streams and time travel in other engines count on it. */
  static final Duration RETENTION = Duration.ofDays(30);

  static final String WRITER = "lakehouse";

  private static final Pattern ENTRY = Pattern.compile("[0-9]{20}\\.(json|checkpoint\\..*)");
  private static final Pattern VERSIONED = Pattern.compile("\\.?([0-9]{20})\\..*");
  private static final ObjectMapper JSON = new ObjectMapper();

  /**
   * What one commit did.
   *
   * @param added by their paths in the table, with only their sizes and deletion vectors
   * @param definesTable whether it holds the table's schema
   */
  record Commit(
      String engine,
      String operation,
      Map<String, DataFile> added,
      Set<String> removed,
      boolean definesTable) {
    boolean isOurs() {
      return engine.endsWith("/" + WRITER);
    }
  }

  Path commitFile(long version) {
    return folder.resolve(String.format(Locale.ROOT, "%020d.json", version));
  }

  private Path backupOf(Path entry) {
    return backups.resolve(entry.getFileName().toString());
  }

  /** -1 if there is no commit: a crash before the first one can leave an empty log folder. */
  long latestVersion() throws IOException {
    return names(folder).filter(DeltaLog::isCommit).mapToLong(DeltaLog::versionOf).max().orElse(-1);
  }

  /** The last version up to this one that has a checkpoint, or -1. A reader starts there. */
  private long checkpointUpTo(long version) throws IOException {
    return names(folder)
        .filter(name -> !isCommit(name) && versionOf(name) <= version)
        .mapToLong(DeltaLog::versionOf)
        .max()
        .orElse(-1);
  }

  /**
   * The first version from this one on that can be read, after old entries have been cleaned or
   * lost.
   */
  long firstReadableFrom(long version) throws IOException {
    long start = Math.max(0, checkpointUpTo(version));
    return LongStream.rangeClosed(start, version).allMatch(each -> Files.exists(commitFile(each)))
        ? version
        : names(folder)
            .filter(name -> !isCommit(name) && versionOf(name) > version)
            .mapToLong(DeltaLog::versionOf)
            .min()
            .orElse(version);
  }

  /** Throws if it is missing or damaged. */
  Commit commit(long version) throws IOException {
    return parse(commitFile(version)).orElseThrow(() -> Damage.of(commitFile(version)).stop());
  }

  /**
   * The files that the commits since the last checkpoint added and that a version still has.
   * Without a checkpoint, these are all its files.
   */
  List<DataFile> recentFiles(long version) throws IOException {
    Map<String, DataFile> files = new LinkedHashMap<>();
    for (long each = Math.max(0, checkpointUpTo(version)); each <= version; each++) {
      Commit commit = commit(each);
      files.keySet().removeAll(commit.removed());
      files.putAll(commit.added());
    }
    return List.copyOf(files.values());
  }

  private Path pointer() {
    return folder.resolve("_last_checkpoint");
  }

  /** The version that the {@link #pointer} names. If it has none, Kernel waits for seconds. */
  Optional<Long> lastCheckpoint() {
    return Documents.ifSound(pointer(), JsonNode.class)
        .map(pointer -> pointer.path("version"))
        .filter(JsonNode::isNumber)
        .map(JsonNode::asLong);
  }

  /**
   * Does the work of {@link #keepBackups}, for a log whose last commit is ours and has just been
   * made.
   */
  void keepBackupsOf(long version) throws IOException {
    if (version == 0 || !Files.exists(backupOf(commitFile(version - 1)))) {
      keepBackups();
      return;
    }
    keepBackup(folder.resolve(String.format(Locale.ROOT, "%020d.checkpoint.parquet", version)));
    keepBackup(commitFile(version));
  }

  /** Makes a second copy of each sound entry that has none. */
  void keepBackups() throws IOException {
    for (String name : Sets.difference(entries(folder), entries(backups))) {
      keepBackup(folder.resolve(name));
    }
  }

  private void keepBackup(Path entry) throws IOException {
    if (isWhole(entry)) {
      Folders.replace(backupOf(entry), Files.readAllBytes(entry));
    }
  }

  /**
   * The files, backups first, that are past {@link #RETENTION} and that no version from {@code
   * oldest} on needs.
   */
  List<Path> expired(long oldest, Instant now) throws IOException {
    long firstKept = oldest;
    for (Path file : Folders.list(folder)) {
      String name = file.getFileName().toString();
      if (ENTRY.matcher(name).matches()
          && isCommit(name)
          && Files.getLastModifiedTime(file).toInstant().isAfter(now.minus(RETENTION))) {
        firstKept = Math.min(oldest, versionOf(name));
        break;
      }
    }
    long checkpoint = checkpointUpTo(firstKept);
    List<Path> expired = new ArrayList<>();
    for (Path file : Iterables.concat(Folders.list(backups), Folders.list(folder))) {
      Matcher name = VERSIONED.matcher(file.getFileName().toString());
      if (name.matches()
          && Long.parseLong(name.group(1)) < checkpoint
          && !name.group().contains("compacted")) {
        expired.add(file);
      }
    }
    return expired;
  }

  /**
   * The first damage to the entries that are needed to read {@code version} and those after it. It
   * compares sizes, and reads only those commits.
   */
  Optional<Damage> damageFrom(long version) throws IOException {
    return check(checkpointUpTo(version), version, /* compareBytes= */ false).stream()
        .map(Finding::damage)
        .findFirst();
  }

  /** Damage to any entry or backup. {@code version} is one that must be there, or -1. */
  List<Finding> inspect(long version) throws IOException {
    return check(-1, version, /* compareBytes= */ true);
  }

  private List<Finding> check(long first, long version, boolean compareBytes) throws IOException {
    SortedSet<String> names = entries(folder);
    names.addAll(entries(backups));
    if (!names.isEmpty()) {
      long last = versionOf(names.last());
      long start = checkpointUpTo(version < 0 ? last : version);
      // After another engine's cleaning there is no need for what a later checkpoint covers.
      for (long each = Math.max(0, start); each <= last; each++) {
        names.add(commitFile(each).getFileName().toString());
      }
    }
    List<Finding> findings = new ArrayList<>();
    for (String name : names) {
      if (versionOf(name) >= first) {
        checkEntry(folder.resolve(name), compareBytes).ifPresent(findings::add);
      }
    }
    if (Files.exists(pointer()) && !pointsAtACheckpoint(findings)) {
      findings.add(Finding.settingAside(Damage.unreadable(pointer()), pointer()));
    }
    return findings;
  }

  private Optional<Finding> checkEntry(Path entry, boolean compareBytes) throws IOException {
    Path backup = backupOf(entry);
    Damage damage = Damage.of(entry);
    if (!isWhole(entry)) {
      return Optional.of(
          isWhole(backup)
              ? Finding.restoring(damage, backup)
              : new Finding(
                  damage,
                  "sets it aside, since it has no second copy. If the table cannot be read without it, the table is built again from bronze, without its history",
                  salvage -> {
                    salvage.setAside(entry);
                    salvage.setAside(backup);
                  }));
    }
    if (!Files.exists(backup) || (!compareBytes && Files.size(entry) >= Files.size(backup))) {
      return Optional.empty();
    }
    byte[] backupBytes = Files.readAllBytes(backup);
    int firstDifference = Arrays.mismatch(Files.readAllBytes(entry), backupBytes);
    if (firstDifference < 0) {
      return Optional.empty();
    }
    return Optional.of(
        firstDifference == backupBytes.length || !isWhole(backup)
            ? Finding.restoring(Damage.unreadable(backup), entry)
            : Finding.restoring(damage, backup));
  }

  /** A checkpoint that is among the {@code findings} has been reported already. */
  private boolean pointsAtACheckpoint(List<Finding> findings) throws IOException {
    Optional<Long> version = lastCheckpoint();
    return version.isPresent()
        && (!findings.isEmpty() || checkpointUpTo(version.get()) == version.get());
  }

  /** The names of the commits and checkpoints in a folder, oldest first. */
  private static SortedSet<String> entries(Path folder) throws IOException {
    return new TreeSet<>(names(folder).toList());
  }

  private static Stream<String> names(Path folder) throws IOException {
    return Folders.names(folder).stream().filter(ENTRY.asMatchPredicate());
  }

  private static boolean isCommit(String entry) {
    return !entry.contains("checkpoint");
  }

  private static long versionOf(String entry) {
    return Long.parseLong(entry.substring(0, entry.indexOf('.')));
  }

  /**
   * Whether an entry is there, and has the form of one. A cut between two of a commit's lines
   * passes, unless too little is left.
   */
  private static boolean isWhole(Path entry) throws IOException {
    String name = entry.getFileName().toString();
    if (isCommit(name)) {
      return parse(entry)
          .filter(commit -> versionOf(name) > 0 || commit.definesTable())
          .isPresent();
    }
    return Files.exists(entry) && (!name.endsWith(".parquet") || endsAsParquet(entry));
  }

  private static boolean endsAsParquet(Path file) throws IOException {
    byte[] magic = "PAR1".getBytes(UTF_8);
    long size = Files.size(file);
    try (InputStream in = Files.newInputStream(file)) {
      in.skipNBytes(Math.max(0, size - magic.length));
      return size > 2L * magic.length && Arrays.equals(in.readNBytes(magic.length), magic);
    }
  }

  private static Optional<Commit> parse(Path file) throws IOException {
    JsonNode info = MissingNode.getInstance();
    Map<String, DataFile> added = new LinkedHashMap<>();
    Set<String> removed = new HashSet<>();
    boolean definesTable = false;
    try (MappingIterator<JsonNode> lines =
        JSON.readerFor(JsonNode.class).readValues(Files.readAllBytes(file))) {
      List<JsonNode> actions = lines.readAll();
      if (actions.isEmpty() || !actions.stream().allMatch(ObjectNode.class::isInstance)) {
        return Optional.empty();
      }
      for (JsonNode action : actions) {
        if (action.has("add")) {
          added.put(pathIn(action.path("add")), dataFile(action.path("add"), file));
        } else if (action.has("remove")) {
          removed.add(pathIn(action.path("remove")));
        } else if (action.has("commitInfo")) {
          info = action.path("commitInfo");
        }
        definesTable |= action.has("metaData");
      }
    } catch (NoSuchFileException
        | JacksonException
        | CharConversionException
        | IllegalArgumentException damaged) {
      return Optional.empty();
    }
    String operation = info.path("operation").asText("WRITE");
    return Optional.of(
        new Commit(info.path("engineInfo").asText(), operation, added, removed, definesTable));
  }

  private static DataFile dataFile(JsonNode add, Path commit) {
    DataFile file = new DataFile(pathIn(add), add.path("size").asLong(), 0, Map.of(), null);
    JsonNode vector = add.path("deletionVector");
    return DeletionVector.of(
            requireNonNull(requireNonNull(commit.getParent()).getParent()),
            vector.path("storageType").asText(),
            vector.path("pathOrInlineDv").asText(),
            vector.path("offset").asInt(),
            vector.path("sizeInBytes").asInt(),
            0)
        .map(file::deleting)
        .orElse(file);
  }

  private static String pathIn(JsonNode action) {
    return String.valueOf(URI.create(action.path("path").asText()).getPath());
  }
}
