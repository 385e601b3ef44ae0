package dev.lakehouse.core.internal.migration;

import com.fasterxml.jackson.databind.node.ObjectNode;

/** The documents that had another form in an earlier format. */
public enum Upgrade {
  RUN_RECORD,
  ERASED_SUBJECTS;

  /** Edits a document in memory. One of the present format stays as it is. */
  void apply(ObjectNode document) {
    switch (this) {
      case RUN_RECORD -> OldRunRecords.upgrade(document);
      // Release 0.2.0 kept neither.
      case ERASED_SUBJECTS -> {
        document.putIfAbsent("fingerprints", document.objectNode());
        document.putIfAbsent("keys", document.objectNode());
      }
    }
  }
}
