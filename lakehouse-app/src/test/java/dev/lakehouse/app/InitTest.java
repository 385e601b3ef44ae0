package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestPacks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InitTest {
  @TempDir Path folder;

  @Test
  void draftsNoGateThatLetsMostOfAFileFail() throws IOException {
    Shop shop = new Shop(folder);
    shop.put(
        "report.csv",
        "# Start date: 20240101\nseason,visits,sales\nspring,\"25,881\",1661.67\nfall,12,3.5\n\n# Start date: 20240101\nday,users\n"
            + "1,2\n".repeat(40));

    Terminal init = Terminal.call("init", folder.resolve("data"), "--output", folder).exits(0);

    assertThat(init.err()).contains("several tables", "That is most of a file");
    assertThat(Files.readString(folder.resolve("pipeline.yaml")).replaceAll(" +", " "))
        .contains("visits: long", "max_quarantined: 5%");
  }

  @Test
  void writesAPipelineThatRunsUnchangedAndLosesNothing() throws IOException {
    Shop shop = new Shop(folder);
    shop.put(
        "sales 2023.csv",
        """
        Product Name;Salt (g);zip;Day;sold at;Organic;rain;order;${HOME};Цена;when;
        Tea;1,5;01234;13.04.2021;2021-04-13 10:20;yes;T;1;a;5;03/04/2021;
        Tea;M;99999;03.04.2021;2021-04-03;no;0,2;2;b;NA;05/04/2021;
        Jam;1.000,25;50667;04.04.2021;;no;0,1;3;c;7;06/04/2021;
        """);
    shop.put(
        "sales 2024.csv",
        "product name,Salt (g),zip,Day,sold at,Organic,rain,order,${HOME},Цена,when,new\nJam,2.5,11111,2024-01-02,,TRUE,0,4,d,8,,x\n");
    shop.put(
        "events.json",
        "{\"user\":{\"id\":7,\"homeTown\":\"Rome\"},\"tags\":[\"a\"],\"text\":\"{\\\"k\\\":1}\"}\n");
    shop.put("README.md", "Not data");

    Terminal init = Terminal.call("init", folder.resolve("data"), "--output", folder).exits(0);

    assertThat(init.startedSpark()).isFalse();
    assertThat(init.err()).contains("Column when of", "format: \"d/M/yyyy\"", "README.md");
    assertThat(Files.readString(folder.resolve("pipeline.yaml")).replaceAll(" +", " "))
        .contains(
            "product_name: string",
            "salt_g: { type: double, from: \"Salt (g)\", null_values: [M] }",
            "zip: string # a number would not keep \"01234\" as it is",
            "day: date",
            "sold_at: timestamp",
            "organic: boolean",
            "rain: string # mostly numbers, but also \"T\"",
            "order: long",
            "chart: { type: bar, x: product_name, y: row_count, sort: y }",
            "cena: { type: long, from: \"Цена\", null_values: [NA] }",
            "new: { type: string, may_be_absent: true }",
            "user_home_town: { type: string, from: user.homeTown }",
            "- \"data/sales 2023.csv\"")
        .doesNotContain("column_12");
    shop.call("run").exits(0);
    assertThat(shop.rows("sales"))
        .containsExactly(
            "Tea,1.5,01234,2021-04-13,2021-04-13T10:20:00Z,true,T,1,a,5,03/04/2021,",
            "Tea,,99999,2021-04-03,2021-04-03T00:00:00Z,false,\"0,2\",2,b,,05/04/2021,",
            "Jam,1000.25,50667,2021-04-04,,false,\"0,1\",3,c,7,06/04/2021,",
            "Jam,2.5,11111,2024-01-02,,true,0,4,d,8,,x");
    assertThat(shop.rows("events")).containsExactly("7,Rome,\"[\"\"a\"\"]\",\"{\"\"k\"\":1}\"");
    assertThat(shop.rows("sales_summary"))
        .containsExactly("Jam,2,501.375,3.5,7.5", "Tea,2,1.5,1.5,5.0");
  }

  @Test
  void whatOnlyLooksLikeANumberStaysText() throws IOException {
    Path file =
        TestFiles.write(
            folder.resolve("a.csv"),
            """
            ip;well;version;amount;note
            192.168.100.200;1E2;1.10;12345678901234567.89;(1)
            172.116.200.100;2E1;1.1;1.5;(2)
            """);
    Terminal.call("init", file, "--output", folder).exits(0);
    assertThat(Files.readAllLines(folder.resolve("pipeline.yaml")))
        .filteredOn(line -> line.matches(" +\\w+: +string.*"))
        .hasSize(5)
        .allMatch(line -> line.contains("#"));
  }

  @Test
  void theMembersOfAnArchiveBecomeTablesByTheirColumns() throws IOException {
    Path zip =
        TestFiles.write(
            folder.resolve("all.zip"),
            TestPacks.zip(
                Map.of(
                    "select[1].csv",
                    "from,n\nx,1\nx,2\ny,3\n",
                    "stops1.txt",
                    "stop,lat\nA,1.5\n",
                    "stops2.txt",
                    "stop,lat\nB,2.5\nbroken\n")));
    Shop shop = new Shop(folder);

    Terminal.call("init", zip, "--output", folder.resolve("pipeline.yaml")).exits(0);
    shop.call("run").exits(0);

    assertThat(shop.rows("select_1_summary")).containsExactly("x,2,1.5", "y,1,3.0");
    assertThat(shop.rows("stops")).containsExactly("A,1.5", "B,2.5");
    assertThat(shop.rows("stops_quarantine"))
        .singleElement()
        .asString()
        .startsWith("all.zip/stops2.txt,3,");
  }

  @Test
  void overwritesNothingAndWritesNothingIfAFileCannotBeRead() throws IOException {
    Path data = TestFiles.write(folder.resolve("a.csv"), "a,b\n1,2\n");
    assertThat(Terminal.call("init", data, "--output", data).exits(2).err())
        .contains("exists already");
    assertThat(data).hasContent("a,b\n1,2\n");
    assertThat(
            Terminal.call("init", data, folder.resolve("absent.csv"), "--output", folder)
                .exits(1)
                .err())
        .contains("absent.csv does not exist");
    assertThat(folder.resolve("pipeline.yaml")).doesNotExist();
  }

  @Test
  void aFieldIsNotMistakenForAnObjectWhoseNameDiffersInCase() throws IOException {
    Path file =
        TestFiles.write(folder.resolve("a.jsonl"), "{\"user\":{\"id\":1},\"User\":\"ann\"}\n");

    Terminal.call("init", file, "--output", folder).exits(0);

    assertThat(Files.readString(folder.resolve("pipeline.yaml"))).contains("from: User }");
  }

  @Test
  void anObjectStaysWholeIfNoPathLeadsToOneOfItsValues() throws IOException {
    Shop shop = new Shop(folder);
    shop.put(
        "t.jsonl",
        "{'a.b':1,'a':{'b':2},'c':{'':3,'d':4},'e':{'f.g':5,'f':{'g':6}},'h':[{'':7,'i':8}]}\n"
            .replace('\'', '"'));

    Terminal.call("init", folder.resolve("data"), "--output", folder).exits(0);
    shop.call("run").exits(0);

    assertThat(shop.rows("t")).singleElement().asString().matches("1,.*2.*3.*4.*5.*6.*7.*8.*");
  }

  @Test
  void aColumnWithoutValuesSaysThatItsTypeIsUnknown() throws IOException {
    Path file = TestFiles.write(folder.resolve("a.csv"), "id,snow\n1,\n2,\n");

    Terminal.call("init", file, "--output", folder).exits(0);

    assertThat(Files.readString(folder.resolve("pipeline.yaml")))
        .contains("snow: string  # no value shows its type");
  }
}
