package dev.lakehouse.bronze.internal.connect;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.connect.Extractor.Extraction;
import dev.lakehouse.bronze.internal.connect.Extractor.Failure;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.database.Connections;
import dev.lakehouse.core.internal.database.JdbcColumn;
import dev.lakehouse.core.internal.database.Vendor;
import dev.lakehouse.core.internal.pipeline.Upstream;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.Suggestions;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One read of the rows of a table or a query that its cursor shows to be new. */
final class CursorRead {
  private final JdbcExtractor extractor;
  private final Connection connection;
  private final Upstream.Cursor cursor;
  private final Extractor.Earlier earlier;
  private final String source;
  private final Vendor vendor;
  private final @Nullable String database;
  private final boolean isMoved;
  private final JdbcColumn by;
  private final CursorScale scale;
  private final BigDecimal width;
  private final @Nullable BigDecimal from;
  private final boolean isSerial;

  CursorRead(
      JdbcExtractor extractor,
      Connection connection,
      Upstream.Cursor cursor,
      Extractor.Earlier earlier)
      throws SQLException, Failure {
    this.extractor = extractor;
    this.connection = connection;
    this.cursor = cursor;
    this.earlier = earlier;
    source = extractor.source().name();
    vendor = extractor.jdbc().database().vendor();
    database = connection.getCatalog();
    isMoved = isMoved();
    try (PreparedStatement statement =
            connection.prepareStatement(
                "select * from " + extractor.relation(connection) + " where 1 = 0");
        ResultSet none = statement.executeQuery()) {
      by = cursorAmong(JdbcColumn.allOf(none.getMetaData(), vendor));
      isSerial = vendor == Vendor.POSTGRES && none.getMetaData().isAutoIncrement(by.index());
    }
    String subject = "its cursor " + quote(by.name());
    scale =
        CursorScale.of(by.kind())
            .orElseThrow(
                () ->
                    new Failure(
                        subject
                            + " must be a whole number, a decimal, a date or a timestamp. Choose another, or cast it in a \"query\"."));
    String needed =
        scale == CursorScale.NUMBER
            ? " is a number, so \"overlap\" must be one, such as 1000."
            : " is a time, so \"overlap\" must be a length of time, such as 10m.";
    width = scale.overlapOf(cursor).orElseThrow(() -> new Failure(subject + needed));
    from = scale.placeOf(earlier.position().map(Position::from).orElse(null));
  }

  Extraction into(Path folder) throws SQLException, IOException {
    Optional<Extraction> usual = read(folder, List.of());
    if (usual.isPresent()) {
      return usual.get();
    }
    List<BronzeFile> strays = earlier.extracts().stream().filter(RowsAhead::areIn).toList();
    if (strays.isEmpty()) {
      throw new Failure(
          "a row whose "
              + quote(by.name())
              + " was in the future has changed, and its old version, which release 0.2.0 has landed, would outrank the new one. Run once with --reread "
              + source
              + ", or with --adopt to keep both.");
    }
    return read(folder, strays).orElseThrow();
  }

  /**
   * Empty if a row that was ahead has changed. It may have any date now, so the read that replaces
   * its extract takes all rows, and compares them with all other extracts.
   */
  private Optional<Extraction> read(Path folder, List<BronzeFile> replaced)
      throws SQLException, IOException {
    BigDecimal start = replaced.isEmpty() ? from : null;
    Extractor.Earlier kept =
        replaced.isEmpty()
            ? earlier
            : new Extractor.Earlier(
                Optional.empty(),
                earlier.extracts().stream().filter(extract -> !RowsAhead.areIn(extract)).toList(),
                earlier.purged(),
                earlier.adopts());
    Instant now = Instant.now();
    OpenTransactions open = openTransactions(now);
    ResultSet rows = select("*", start);
    List<JdbcColumn> columns = JdbcColumn.allOf(rows.getMetaData(), vendor);
    ExtractHead head = JdbcExtractor.headOf(columns);
    int at = head.names().indexOf(by.name());
    LandedRows landed = new LandedRows(kept, head.names(), cursor);
    List<PurgedExtract> forgotten = forgotten(landed);
    RowsAhead ahead = new RowsAhead(scale, kept.position(), now);
    try (ExtractWriter usual = new ExtractWriter(folder, head);
        ExtractWriter strays = new ExtractWriter(folder, head);
        Overlap overlap = new Overlap(scale, width, earlier.position(), now)) {
      extractor.fetch(
          rows,
          columns,
          (cells, row) -> {
            BigDecimal place = scale.placeOf(cells[at]);
            if (place == null || start == null || place.compareTo(start) >= 0) {
              overlap.add(place, row);
              boolean hasLanded = landed.has(cells, row);
              ExtractWriter writer = ahead.add(place, hasLanded) ? strays : usual;
              if (!hasLanded) {
                for (PurgedExtract purged : forgotten) {
                  if (purged.mayHaveHad(place, scale, source)) {
                    throw purged.refusal();
                  }
                }

                writer.add(row);
              }
            }
          });
      if (ahead.haveChanged() && mustReplaceStrays()) {
        return Optional.empty();
      }
      overlap.advance(open);
      addUncommittedRows(overlap);
      Position position = overlap.position(Position.subjectOf(extractor.jdbc()), database, ahead);
      List<Extractor.Part> parts = new ArrayList<>();
      if (usual.rows() > 0 || (strays.rows() == 0 && (!landed.isRemembered() || isMoved))) {
        Extractor.Part part = finish(usual, "", position, overlap);
        if (!earlier.adopts()) {
          new OutrankedRows(scale, head.names(), at, kept.extracts(), landed)
              .refuse(part.file(), cursor);
        }
        parts.add(part);
      }
      if (strays.rows() > 0) {
        parts.add(finish(strays, RowsAhead.label(source), position, overlap));
      }
      return Optional.of(
          new Extraction(
              parts,
              parts.isEmpty() ? unlessIdle(position) : position,
              warnings(overlap),
              replaced));
    }
  }

  /** The purged extracts whose rows no later extract remembers. */
  private List<PurgedExtract> forgotten(LandedRows landed) {
    long remembered =
        landed.isRemembered()
            ? earlier.extracts().get(earlier.extracts().size() - 1).origin().sequence()
            : -1;
    return earlier.purged().stream()
        .filter(purged -> !earlier.adopts() && purged.sequence() > remembered)
        .toList();
  }

  /** Without an extract of their own, they were purged or release 0.2.0 has landed them. */
  private boolean mustReplaceStrays() {
    return earlier.extracts().stream().anyMatch(RowsAhead::areIn)
        || (!earlier.adopts()
            && earlier.purged().stream()
                .noneMatch(purged -> RowsAhead.areIn(purged.name(), source)));
  }

  private static Extractor.Part finish(
      ExtractWriter writer, String label, Position position, Overlap overlap) throws IOException {
    writer.endAt(position);
    overlap.tell(writer::remember);
    return writer.finish(label);
  }

  /** A read without new rows writes to the ledger only if the next one gains by it. */
  private Position unlessIdle(Position position) {
    return earlier
        .position()
        .filter(
            before ->
                Objects.equals(before.from(), position.from())
                    && Objects.equals(before.goal(), position.goal())
                    && (before.ahead() == null) == (position.ahead() == null))
        .orElse(position);
  }

  private List<String> warnings(Overlap overlap) {
    return overlap.hasFallen()
        ? List.of(
            "Source "
                + quote(source)
                + " no longer has a row whose "
                + quote(by.name())
                + " is as high as at an earlier read. If the table was made anew or restored, its new rows are below the cursor: run once with --reread "
                + source
                + ".")
        : List.of();
  }

  private OpenTransactions openTransactions(Instant now) throws Failure {
    try {
      return OpenTransactions.in(connection, vendor, scale, isSerial, now);
    } catch (SQLException refused) {
      throw new Failure(
          "its cursor must not pass a transaction that is still open, and the server does not list those: "
              + extractor.jdbc().database().wordsOf(refused)
              + " Let the user read pg_locks and pg_stat_activity, or remove \"cursor\".");
    }
  }

  /**
   * MySQL and SQL Server list transactions only for privileged users, but show anyone the rows that
   * are not yet committed. Only their cursor values are fetched. In SQLite no commit passes an open
   * writer.
   */
  private void addUncommittedRows(Overlap overlap) throws SQLException, IOException {
    if (vendor == Vendor.POSTGRES
        || vendor == Vendor.SQLITE
        || !connection
            .getMetaData()
            .supportsTransactionIsolationLevel(Connection.TRANSACTION_READ_UNCOMMITTED)) {
      return;
    }
    connection.rollback();
    connection.setTransactionIsolation(Connection.TRANSACTION_READ_UNCOMMITTED);
    ResultSet values = select(Connections.identifier(connection, by.name()), from);
    extractor.fetch(
        values,
        JdbcColumn.allOf(values.getMetaData(), vendor),
        (cells, row) -> {
          BigDecimal place = scale.placeOf(cells[0]);
          if (place != null) {
            overlap.addUncommitted(place);
          }
        });
  }

  /**
   * SQLite would compare times as texts, in whatever form they were written, so it gives all rows.
   */
  private ResultSet select(String list, @Nullable BigDecimal start) throws SQLException {
    Object least =
        start == null || (vendor == Vendor.SQLITE && scale != CursorScale.NUMBER)
            ? null
            : scale.valueAt(start);
    String column = Connections.identifier(connection, by.name());
    String value = vendor == Vendor.SQLITE ? "cast(? as numeric)" : "?";
    String condition = " where " + column + " >= " + value + " or " + column + " is null";
    String all = "select " + list + " from " + extractor.relation(connection);
    PreparedStatement statement =
        connection.prepareStatement(least == null ? all : all + condition);
    if (least != null) {
      vendor.bind(statement, 1, least);
    }
    statement.setFetchSize(extractor.firstFetch());
    return statement.executeQuery();
  }

  /** Whether the cursor goes on in another database, which only --adopt allows. */
  private boolean isMoved() throws Failure {
    Optional<String> other =
        earlier.position().map(Position::id).filter(before -> !before.equals(database));
    if (other.isPresent() && !earlier.adopts()) {
      throw new Failure(
          "its cursor stands in the database "
              + quote(other.get())
              + ", and \"url\" now names "
              + quote(String.valueOf(database))
              + ". If it is the same under a new name, run once with --adopt. To have the other one's rows instead, run once with --reread "
              + source
              + ".");
    }
    return other.isPresent();
  }

  private JdbcColumn cursorAmong(List<JdbcColumn> columns) throws Failure {
    List<String> names = Lists.transform(columns, JdbcColumn::name);
    List<String> meant = Names.matching(cursor.column(), names);
    if (meant.size() != 1) {
      throw new Failure(
          "it has no column "
              + quote(cursor.column())
              + " for its cursor. "
              + Suggestions.among(cursor.column(), names));
    }
    return columns.get(names.indexOf(meant.get(0)));
  }
}
