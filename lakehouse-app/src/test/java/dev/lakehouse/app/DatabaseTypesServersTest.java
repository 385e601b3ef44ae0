package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.testing.TestServer;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.spark.sql.Row;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The values of a database, through the unedited draft of {@code init}. */
@Tag("servers")
class DatabaseTypesServersTest {
  private static final long SEED = Long.getLong("seed", 27);
  private static final int ROWS = 200;

  /**
   * A type of PostgreSQL.
   *
   * @param tame the values that {@code init} is shown
   * @param wild the later ones, as {@link Cells#text} writes them
   */
  private record Type(String name, String tame, Function<Random, String> wild) {}

  private static final List<Type> TYPES =
      List.of(
          new Type("smallint", "1", random -> "" + (short) random.nextInt()),
          new Type("integer", "1", random -> "" + random.nextInt()),
          new Type("bigint", "1", random -> "" + random.nextLong()),
          new Type("numeric(38,18)", "1.000000000000000000", random -> number(random, 120, 18)),
          new Type("numeric(60,30)", "1." + "0".repeat(30), random -> number(random, 190, 30)),
          new Type(
              "numeric",
              "1",
              random ->
                  random.nextInt(4) == 0
                      ? oneOf(
                          random, "NaN", "Infinity", "0.9999999999999999", "0.000000000000000069")
                      : number(random, 200, random.nextInt(70))),
          new Type(
              "real",
              "1.5",
              random ->
                  random.nextInt(4) == 0
                      ? special(random)
                      : Cells.text(Float.intBitsToFloat(random.nextInt()))),
          new Type(
              "float8",
              "1.5",
              random ->
                  random.nextInt(4) == 0
                      ? special(random)
                      : Cells.text(Double.longBitsToDouble(random.nextLong()))),
          new Type("boolean", "true", random -> "" + random.nextBoolean()),
          new Type("text", "12", DatabaseTypesServersTest::text),
          new Type("varchar(99)", "2024-01-01", DatabaseTypesServersTest::text),
          new Type("char(3)", "abc", random -> oneOf(random, "a  ", "   ", " 07")),
          new Type(
              "bytea",
              "AA==",
              random ->
                  Cells.text(
                      random.nextInt(4) == 0
                          ? new byte[0]
                          : new BigInteger(99, random).toByteArray())),
          new Type("date", "2024-01-01", random -> time(random).toLocalDate().toString()),
          new Type("timestamp", "2024-01-01T00:00:00", random -> Cells.text(time(random))),
          new Type(
              "timestamptz",
              "2024-01-01T00:00:00Z",
              random -> time(random).toInstant(ZoneOffset.UTC).toString()),
          new Type("time", "12:00:00", random -> "23:59:" + (10 + random.nextInt(50)) + ".000001"),
          new Type("timetz", "12:00:00+00", random -> "01:02:03-0" + (1 + random.nextInt(9))),
          new Type(
              "interval",
              "1 day",
              random -> (2 + random.nextInt(99)) + " years 3 days -00:00:00.000001"),
          new Type("money", "$1.00", random -> "-$1,234." + (10 + random.nextInt(90))),
          new Type(
              "uuid",
              new UUID(0, 1).toString(),
              random -> new UUID(random.nextLong(), random.nextLong()).toString()),
          new Type("inet", "127.0.0.1", random -> "127.0.0." + random.nextInt(256) + "/8"),
          new Type("bit(1)", "1", random -> "" + random.nextInt(2)),
          new Type("varbit", "1", random -> "00" + Long.toBinaryString(random.nextLong())),
          new Type("int4range", "empty", random -> "[-1," + random.nextInt(99) + ")"),
          new Type("point", "(0,0)", random -> "(0.5," + random.nextInt() + ")"),
          new Type("xml", "<a/>", random -> "<a>" + random.nextInt() + " </a>"),
          new Type("mood", "ok", random -> oneOf(random, "ok", "NULL", "")),
          new Type(
              "json",
              "{}",
              random ->
                  oneOf(
                      random, "null", "\"\"", "\"a\"", "[]", "{\"a\":  1, \"a\": 1.10}", "1e400")),
          new Type(
              "jsonb",
              "{}",
              random -> "{\"k" + random.nextInt() + "\": [" + number(random, 200, 40) + ", null]}"),
          new Type(
              "bigint[]",
              "[1]",
              random ->
                  oneOf(random, "[]", "[[1,2],[3,null]]", "[" + random.nextLong() + ",null]")),
          new Type("numeric[]", "[1]", random -> "[" + number(random, 200, 40) + ",\"NaN\"]"),
          new Type(
              "text[]",
              "[\"a\"]",
              random -> oneOf(random, "[\"\",\" a\",null,\"NULL\"]", "[\"a,\\\"b\"]")));

  @TempDir Path folder;

  @Test
  void randomValuesOfEveryTypeOfPostgresComeBackUnchangedAndDeletedRowsGo() throws Exception {
    Random random = new Random(SEED);
    try (TestServer postgres = TestServer.postgres();
        Sql sql = new Sql(postgres.newDatabase())) {
      sql.run(
          "create type mood as enum ('ok', 'NULL', '')", "create table items (id int primary key)");
      for (int i = 0; i < TYPES.size(); i++) {
        sql.run("alter table items add c" + i + " " + TYPES.get(i).name());
      }
      List<List<String>> written = new ArrayList<>();
      Shop shop = null;
      for (int id = 0; id < ROWS; id++) {
        if (id == ROWS / 2) {
          shop = drafted(sql.url(), "postgres");
        }
        List<String> row = new ArrayList<>();
        for (Type type : TYPES) {
          row.add(
              random.nextInt(10) == 0
                  ? null
                  : shop == null ? type.tame() : type.wild().apply(random));
        }
        insert(sql, id, row);
        written.add(row);
      }
      shop.call("run").exits(0);

      List<Row> read =
          TestSpark.session()
              .read()
              .format("delta")
              .load(shop.lake().resolve("silver/items").toString())
              .orderBy("id")
              .collectAsList();
      assertThat(read).hasSize(ROWS);
      SoftAssertions.assertSoftly(
          softly -> {
            for (int i = 0; i < TYPES.size(); i++) {
              int at = i;
              softly
                  .assertThat(
                      read.stream()
                          .map(row -> row.isNullAt(at + 1) ? null : Cells.text(row.get(at + 1)))
                          .toList())
                  .as("%s, with seed %d", TYPES.get(i).name(), SEED)
                  .containsExactlyElementsOf(written.stream().map(row -> row.get(at)).toList());
            }
          });

      sql.run("delete from items where id % 3 = 0");
      shop.call("run").exits(0);
      assertThat(
              shop
                  .call("query", "select id from items order by id", "--format", "csv")
                  .lines()
                  .stream()
                  .skip(1))
          .containsExactlyElementsOf(sql.rows("select id from items order by id"));
    }
  }

  @Test
  void mysqlsOwnDriverGivesEveryDigitAndItsZeroDatesAreQuarantined() throws Exception {
    try (TestServer mariadb = TestServer.mariadb();
        Sql sql = new Sql(mariadb.newDatabase())) {
      sql.run(
          "set time_zone = '+00:00'",
          "create table items (id bigint unsigned primary key, naive datetime(6), instant timestamp null, day date, small float, wide decimal(65,30), flag tinyint(1))",
          "insert into items values (18446744073709551615, '1500-03-01 02:30:00.000001', '2024-03-31 02:30:00', '1582-10-10', 1234567.5, 1e-30, 5)",
          "insert into items (id, naive) values (1, null), (2, '0000-00-00 00:00:00'), (3, '2024-02-00 00:00:00')",
          "insert into items (id, instant) values (4, '0000-00-00 00:00:00')",
          "insert into items (id, day) values (5, '0000-00-00'), (6, '2024-00-00')");
      sql.run("create table padded (n int(5) zerofill)", "insert into padded values (12)");
      Shop shop = drafted(sql.url().replace("mariadb", "mysql"), "mysql");
      shop.define(Files.readString(shop.folder().resolve("pipeline.yaml")).replace(" 0%", " 100%"));
      shop.call("run").exits(0);

      assertThat(shop.deltaRows("silver/items"))
          .containsExactlyInAnyOrder(
              "18446744073709551615|1500-03-01T02:30:00.000001|2024-03-31T02:30:00Z|1582-10-10|1234567.5|1E-30|5",
              "1" + "|null".repeat(6));
      assertThat(shop.rows("items_quarantine")).hasSize(5);
      assertThat(shop.rows("padded")).containsExactly("12");
    }
  }

  @Test
  void sqliteGivesItsValuesAsStoredAndACursorOverItsTextsMissesNone() throws Exception {
    try (Sql sql = new Sql("jdbc:sqlite:" + folder.resolve("shop.db"))) {
      sql.run(
          "create table items (id integer primary key, price real, millis integer, flag boolean, amount decimal(10,2), loose, bytes blob, changed datetime)",
          "insert into items values (1, 1.5, 1, 1, 1, 1, x'00ff', '2024-01-01 12:00:00')");
      Shop shop = drafted(sql.url(), "sqlite");
      shop.define(
          Files.readString(shop.folder().resolve("pipeline.yaml")).replace("# cursor", "cursor"));
      shop.call("run").exits(0);
      sql.run(
          "insert into items values (2, 1234567.89, 1700000000000, 'true', 1.005, 'a', 'hi', '2024-01-01 12:00:01')",
          "insert into items values (3, 0.1 + 0.2, null, 0, 9007199254740993, 2.5, null, '2024-01-01T12:00:02')",
          "insert into items (id, loose, changed) values (4, -0.0, '2024-01-01 12:00:03')");
      shop.call("run").exits(0);

      assertThat(shop.rows("items"))
          .containsExactlyInAnyOrder(
              "1,1.5,1,true,1,1,AP8=,2024-01-01T12:00:00",
              "2,1234567.89,1700000000000,true,1.005,a,aGk=,2024-01-01T12:00:01",
              "3,0.30000000000000004,,false,9007199254740993,2.5,,2024-01-01T12:00:02",
              "4,,,,,'-0.0,,2024-01-01T12:00:03");
    }
  }

  @Test
  void aKeyOfBytesAndNanosecondsKeepsItsRowsApart() throws Exception {
    try (Sql sql = new Sql("jdbc:h2:mem:nanoseconds;DATABASE_TO_LOWER=TRUE")) {
      sql.run(
          "create table items (id varbinary(2), seen timestamp(9), primary key (id, seen))",
          "insert into items values (x'00ff', '2024-01-01 00:00:00.000000001'), (x'00ff', '2024-01-01 00:00:00.000000002')");
      Shop shop = drafted(sql.url(), "h2");
      shop.call("run").exits(0);

      assertThat(shop.rows("items"))
          .containsExactlyInAnyOrder(
              "AP8=,2024-01-01T00:00:00,2024-01-01T00:00:00.000000001",
              "AP8=,2024-01-01T00:00:00,2024-01-01T00:00:00.000000002");
    }
  }

  private Shop drafted(String url, String name) throws IOException {
    Shop shop = new Shop(Files.createDirectories(folder.resolve(name)));
    Terminal.call("init", "--jdbc", url, "--output", shop.folder()).exits(0);
    shop.define(
        Files.readString(shop.folder().resolve("pipeline.yaml")).replace("${DATABASE_URL}", url));
    return shop;
  }

  private static void insert(Sql sql, int id, List<String> row) throws SQLException {
    String values =
        TYPES.stream()
            .map(
                type ->
                    type.name().equals("bytea")
                        ? "decode(?, 'base64')"
                        : type.name().endsWith("[]")
                            ? "translate(?, '[]', '{}')::" + type.name()
                            : "?")
            .collect(Collectors.joining(", "));
    try (PreparedStatement insert =
        sql.connection()
            .prepareStatement("insert into items values (" + id + ", " + values + ")")) {
      for (int i = 0; i < row.size(); i++) {
        insert.setObject(i + 1, row.get(i), Types.OTHER);
      }
      insert.execute();
    }
  }

  private static String number(Random random, int bits, int scale) {
    BigDecimal number = new BigDecimal(new BigInteger(1 + random.nextInt(bits), random), scale);
    return (random.nextBoolean() ? number : number.negate()).toPlainString();
  }

  private static String special(Random random) {
    return oneOf(random, "NaN", "Infinity", "-Infinity");
  }

  private static String text(Random random) {
    return oneOf(random, "", " ", "NULL", "N/A", "007", "\\N", "a\"\r\nb", "\u00a0é😀\t")
        + oneOf(random, "", "", " ", "x");
  }

  private static LocalDateTime time(Random random) {
    return LocalDate.of(1, 1, 1)
        .plusDays(random.nextInt(3_652_000))
        .atStartOfDay()
        .plus(random.nextLong(86_400_000_000L), ChronoUnit.MICROS);
  }

  private static String oneOf(Random random, String... texts) {
    return texts[random.nextInt(texts.length)];
  }
}
