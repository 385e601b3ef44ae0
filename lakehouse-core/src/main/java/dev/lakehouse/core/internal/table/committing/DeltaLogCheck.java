package dev.lakehouse.core.internal.table.committing;

import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.Finding;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;

/** Holds a Delta log to its second copy, and to the form that every reader expects. */
record DeltaLogCheck(DeltaLog log) {

  /**
   * The first damage to the entries that are needed to read {@code version} and those after it. It
   * compares sizes, and reads only those commits.
   */
  Optional<Damage> from(long version) throws IOException {
    return check(log.checkpointUpTo(version), version, /* compareBytes= */ false).stream()
        .map(Finding::damage)
        .findFirst();
  }

  /** Damage to any entry or backup. {@code version} is one that must be there, or -1. */
  List<Finding> whole(long version) throws IOException {
    return check(-1, version, /* compareBytes= */ true);
  }

  private List<Finding> check(long first, long version, boolean compareBytes) throws IOException {
    SortedSet<String> names = DeltaLog.entries(log.folder());
    names.addAll(DeltaLog.entries(log.backups()));
    if (!names.isEmpty()) {
      long last = DeltaLog.versionOf(names.last());
      long start = log.checkpointUpTo(version < 0 ? last : version);
      // After another engine's cleaning there is no need for what a later checkpoint covers.
      for (long each = Math.max(0, start); each <= last; each++) {
        names.add(log.commitFile(each).getFileName().toString());
      }
    }
    List<Finding> findings = new ArrayList<>();
    for (String name : names) {
      if (DeltaLog.versionOf(name) >= first) {
        checkEntry(log.folder().resolve(name), compareBytes).ifPresent(findings::add);
      }
    }
    if (Files.exists(log.pointer()) && !pointsAtACheckpoint(findings)) {
      findings.add(Finding.settingAside(Damage.unreadable(log.pointer()), log.pointer()));
    }
    return findings;
  }

  private Optional<Finding> checkEntry(Path entry, boolean compareBytes) throws IOException {
    Path backup = log.backupOf(entry);
    Damage damage = Damage.of(entry);
    if (!DeltaLog.isWhole(entry)) {
      return Optional.of(
          DeltaLog.isWhole(backup)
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
    byte[] spareBytes = Files.readAllBytes(backup);
    int firstDifference = Arrays.mismatch(Files.readAllBytes(entry), spareBytes);
    if (firstDifference < 0) {
      return Optional.empty();
    }
    return Optional.of(
        firstDifference == spareBytes.length || !DeltaLog.isWhole(backup)
            ? Finding.restoring(Damage.unreadable(backup), entry)
            : Finding.restoring(damage, backup));
  }

  /** A checkpoint that is among the {@code findings} has been reported already. */
  private boolean pointsAtACheckpoint(List<Finding> findings) throws IOException {
    Optional<Long> version = log.lastCheckpoint();
    return version.isPresent()
        && (!findings.isEmpty() || log.checkpointUpTo(version.get()) == version.get());
  }
}
