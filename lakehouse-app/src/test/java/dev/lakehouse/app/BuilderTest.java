package dev.lakehouse.app;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.CaseFormat;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.bronze.Source;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.gold.Windows;
import dev.lakehouse.silver.ColumnRules;
import dev.lakehouse.silver.Contract;
import dev.lakehouse.silver.Impute;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BuilderTest {
  /** The keys whose methods have another name, or that are arguments of one. */
  private static final Map<String, String> METHODS =
      Splitter.on(' ')
          .withKeyValueSeparator('=')
          .split(
              "pipeline=builder streaming=triggerInterval objectives=sizeObjective objective.size=sizeObjective"
                  + " objective.query=queryObjective objective.max=queryObjective url=jdbc servers=kafka topic=kafka"
                  + " properties=property limits=limit record_size=limit source.columns=limit json_depth=limit"
                  + " unpacked_size=limit workbook_text=limit column.type=column on_error=keepOnError cap=capMin"
                  + " column.with=median fallback=fallbackPercentile silver.from=silver silver.columns=column"
                  + " checks=check as_of=snapshot track=history path=explode silver.may_be_absent=explode"
                  + " name=unpivot silver.value=unpivot export=exportCsv csv=exportCsv json=exportJson"
                  + " export.jdbc=exportJdbc export.url=exportJdbc sql_file=gold query.sql=gold columns=sensitive"
                  + " window=size time=from aggregates=aggregate chart.type=chart assert=assertion"
                  + " vars=var function.sql=sqlFunction function.description=sqlFunction functions=function function.class=function function.with=function parameters=function"
                  + " missing_in_snapshot=deleteMissingInSnapshot returns=function transform=gold query.with=gold source.with=dataset");

  private static final Map<String, List<Class<?>>> OWNERS =
      ImmutableMap.<String, List<Class<?>>>builder()
          .put("source", List.of(Source.class))
          .put("gold_columns", List.of(TableOptions.class, TableOptions.Checks.class))
          .put("column", List.of(ColumnRules.class, Impute.class))
          .put("silver", List.of(Contract.Builder.class, TableOptions.class))
          .put("windows", List.of(Windows.class, TableOptions.class))
          .put("chart", List.of(TableOptions.Chart.class, TableOptions.class))
          .put("expect", List.of(TableOptions.Expect.class, TableOptions.class))
          .put("layout", List.of(TableOptions.Layout.class))
          .put("export", List.of(TableOptions.JdbcExport.class, TableOptions.class))
          .buildOrThrow();

  private static final String SHOP =
      """
        pipeline: shop
        lake: here
        database: shop
        streaming: { trigger_interval: 5s, files_per_trigger: 3, state_partitions: 2 }
        bronze:
          raw:
            files: ["in/$${x}/*.csv"]
            description: Sales
            format: csv
            encoding: UTF-8
            delimiter: ";"
            quote: "'"
            escape: backslash
            space_after_delimiter: skip
            line_end: lf
            skip_lines: 1
            header: [a, b]
            short_rows: pad
            extra_rows: load
            decimal: comma
            limits: { columns: 50 }
            same_content: load
            on_change: append
          db:
            jdbc: { url: "jdbc:h2:mem:x", user: u, password: secret, timeout: 5s, table: t, cursor: id, overlap: 3 }
          topic:
            kafka: { servers: "localhost:1", topic: t, properties: { client.id: me }, schema_registry: "http://localhost:1" }
            unwrap: debezium
          other: { delta: elsewhere }
        silver:
          sales:
            key: id
            columns:
              id: { type: string, description: The number }
              at: { on_error: quarantine, from: [when], type: timestamp }
              price: { impute: median, min: 0, type: double, decimal: comma }
              mail: { mask: redact, type: string }
            from: [raw]
            format: delta
            latest_by: at
            expect: { max_quarantined: 5%, max_null: { price: 1% }, assert: { cheap: price < 9 }, warn: { min_rows: 2 } }
            layout: { sort_by: id, compression: gzip, file_size: 8MB }
            export: { csv: out/sales.csv }
          lines:
            from: db
            explode: { path: lines }
            columns: { id: long, line: { type: long, from: lines.id }, at: timestamp }
            key: [id, line]
            latest_by: [at]
            replace_by: []
          years:
            from: [raw, other]
            unpivot: { value: amount, name: year, columns: ['\\d+'] }
            columns: { year: int, amount: { type: double } }
          clicks: { from: other, columns: { at: timestamp, page: string } }
        gold:
          total:
            sql: |
              select id, '$${x}' as text, sum(price) as total from sales group by id
            columns: { total: { description: Sum, sensitive: true } }
            chart: { type: bar, x: id, y: total }
            refresh: 1h
          one: { sql: select 1 as n }
          hourly:
            from: clicks
            window: { watermark: 10m, time: at, size: 1h, emit: closed }
            group_by: page
            aggregates: { n: count(*) }
        objectives:
          small: { size: gold, max: 60% }
          quick: { query: select * from one, max: 1s }
        """;

  @TempDir Path folder;

  @Test
  void everyKeyOfTheSchemaHasItsMethod() throws IOException {
    JsonNode schema = new ObjectMapper().readTree(PipelineFile.schema());
    Map<String, JsonNode> parts = new HashMap<>(Map.of("top", schema.deepCopy()));
    ((ObjectNode) parts.get("top")).remove("definitions");
    schema
        .get("definitions")
        .properties()
        .forEach(part -> parts.put(part.getKey(), part.getValue()));
    List<String> lacking = new ArrayList<>();
    parts.forEach(
        (part, node) -> {
          Set<String> methods =
              Stream.concat(
                      OWNERS.getOrDefault(part, List.of(TableOptions.class)).stream(),
                      Stream.of(Pipeline.class, Pipeline.Builder.class, Contract.Builder.class)
                          .filter(type -> type != Contract.Builder.class || part.equals("column")))
                  .flatMap(type -> Stream.of(type.getMethods()))
                  .map(Method::getName)
                  .collect(toImmutableSet());
          keysIn(node)
              .filter(
                  key ->
                      !methods.contains(
                          METHODS.getOrDefault(
                              part + "." + key,
                              METHODS.getOrDefault(
                                  key,
                                  CaseFormat.LOWER_UNDERSCORE.to(CaseFormat.LOWER_CAMEL, key)))))
              .forEach(key -> lacking.add(part + "." + key));
        });
    assertThat(keysIn(parts.get("source"))).contains("overlap", "record_size");
    assertThat(lacking).isEmpty();
  }

  private static Stream<String> keysIn(JsonNode node) {
    return node.findValues("properties").stream()
        .flatMap(keys -> keys.properties().stream())
        .flatMap(key -> Stream.concat(Stream.of(key.getKey()), keysIn(key.getValue())));
  }

  private Pipeline.Builder withSources() {
    return Pipeline.builder("shop")
        .folder(folder)
        .lake("here")
        .database("shop")
        .triggerInterval("5s")
        .filesPerTrigger(3)
        .statePartitions(2)
        .bronze(
            "raw",
            Source.files("in/${x}/*.csv")
                .description("Sales")
                .format("csv")
                .encoding("UTF-8")
                .delimiter(";")
                .quote("'")
                .escape("backslash")
                .spaceAfterDelimiter("skip")
                .lineEnd("lf")
                .skipLines(1)
                .header("a", "b")
                .shortRows("pad")
                .extraRows("load")
                .decimal("comma")
                .limit("columns", 50)
                .sameContent("load")
                .onChange("append"))
        .bronze(
            "db",
            Source.jdbc("jdbc:h2:mem:x")
                .user("u")
                .password("secret")
                .timeout("5s")
                .table("t")
                .cursor("id")
                .overlap("3"))
        .bronze(
            "topic",
            Source.kafka("localhost:1", "t")
                .property("client.id", "me")
                .schemaRegistry("http://localhost:1")
                .unwrap("debezium"))
        .bronze("other", Source.delta("elsewhere"));
  }

  private static Pipeline.Builder withSilver(Pipeline.Builder builder) {
    return builder
        .silver(
            "sales",
            "raw",
            Contract.builder()
                .column("id", "string", column -> column.description("The number"))
                .column("at", "timestamp", column -> column.from("when"))
                .column(
                    "price", "double", column -> column.decimal(',').min(0).impute(Impute.median()))
                .column("mail", "string", column -> column.mask("redact"))
                .key("id")
                .latestBy("at")
                .build(),
            table ->
                table
                    .expect(
                        rules ->
                            rules
                                .maxQuarantined("5%")
                                .maxNull("price", "1%")
                                .assertion("cheap", "price < 9"))
                    .warn(rules -> rules.minRows(2))
                    .layout(layout -> layout.sortBy("id").compression("gzip").fileSize("8MB"))
                    .exportCsv("out/sales.csv"))
        .silver(
            "lines",
            "db",
            Contract.builder()
                .explode("lines")
                .column("id", "long")
                .column("line", "long", column -> column.from("lines.id"))
                .column("at", "timestamp")
                .key("id", "line")
                .latestBy("at")
                .replaceBy()
                .build())
        .silver(
            "years",
            List.of("raw", "other"),
            Contract.builder()
                .unpivot("year", "amount", "\\d+")
                .column("year", "int")
                .column("amount", "double")
                .build(),
            table -> {})
        .silver(
            "clicks",
            "other",
            Contract.builder().column("at", "timestamp").column("page", "string").build());
  }

  @Test
  void theBuilderAndAnySpellingInYamlMakeOneModel() {
    TestFiles.write(folder.resolve("one.sql"), "select 1 as n\n");
    PipelineSpec yaml =
        LoadOptions.defaults()
            .variables(Map.of())
            .load(TestFiles.write(folder.resolve("pipeline.yaml"), SHOP))
            .pipeline();
    PipelineSpec java =
        withSilver(withSources())
            .gold(
                "total",
                "select id, '${x}' as text, sum(price) as total from sales group by id",
                table ->
                    table
                        .description("total", "Sum")
                        .sensitive("total", true)
                        .chart("bar", chart -> chart.x("id").y("total"))
                        .refresh("1h"))
            .gold("one", Path.of("one.sql"))
            .gold(
                "hourly",
                Windows.from("clicks", "at")
                    .size("1h")
                    .watermark("10m")
                    .emit("closed")
                    .groupBy("page")
                    .aggregate("n", "count(*)"))
            .sizeObjective("small", "60%", "gold")
            .queryObjective("quick", "1s", "select * from one")
            .build()
            .file()
            .pipeline();

    assertThat(java.tables())
        .extracting(Table::digest)
        .doesNotHaveDuplicates()
        .isEqualTo(Lists.transform(yaml.tables(), Table::digest));
    assertThat(java)
        .usingRecursiveComparison()
        .ignoringFields(
            "file",
            "stores",
            "project.digestsWithLayout",
            "project.files",
            "project.equalDigests",
            "project.writtenSql",
            "tables.sql")
        .isEqualTo(yaml);
  }

  @Test
  void aClassThatYamlNamesWronglyIsAMistake() {
    PipelineFile file =
        TestFiles.pipeline(
            folder,
            """
        pipeline: p
        bronze: { raw: { files: in, with: { a: 1 } }, revenue: { dataset: java.lang.String } }
        functions:
          upper: { sql: 1, returns: int }
          money: { class: %1$s$Times, with: { factor: 1 }, parameters: { n: long }, returns: lnog }
          two: { class: %1$s$Times, parameters: { a: int, b: int }, returns: int }
        gold:
          gone: { transform: com.acme.Gone }
          bare: { transform: dev.lakehouse.app.BestDays }
          slip: { transform: dev.lakehouse.app.BestDays, with: { count: 1, cuont: 2 } }
          word: { transform: dev.lakehouse.app.BestDays, with: { count: few } }
        """
                .formatted(TransformTest.class.getName()));

    assertThat(catchThrowable(() -> PipelineCheck.validate(file)).getMessage().lines())
        .satisfiesExactly(
            line -> assertThat(line).contains("\"with\" in source \"raw\"", "there is none"),
            line -> assertThat(line).contains("implements java.util.function.Function"),
            line -> assertThat(line).contains("\"upper\" cannot name a function"),
            line -> assertThat(line).contains("has the name of a parser"),
            line -> assertThat(line).contains("\"returns\"", "has the unknown type"),
            line -> assertThat(line).contains("implements org.apache.spark.sql.api.java.UDF2"),
            line -> assertThat(line).contains("table \"gone\"", "LAKEHOUSE_CLASSPATH"),
            line -> assertThat(line).contains("table \"bare\"", "count (int)"),
            line -> assertThat(line).contains("table \"slip\"", "cuont"),
            line -> assertThat(line).contains("table \"word\"", "few"));
  }

  @Test
  void buildReportsEveryMistakeWithItsTable() {
    Pipeline.Builder builder =
        Pipeline.builder("shop")
            .bronze("raw", Source.files("in"))
            .bronze("nowhere", Source.files(" "))
            .bronze(
                "db",
                Source.jdbc("jdbc:h2:mem:x").table("t").password(System.getenv("NO_SUCH_VARIABLE")))
            .silver(
                "sales",
                "raw",
                Contract.builder().column("id", "long").build(),
                table -> table.expect(rules -> rules.maxDrop("few")))
            .silver(
                "orphan",
                "rwa",
                Contract.builder()
                    .column("id", "lnog")
                    .column("a", "int")
                    .column("a", "int")
                    .build())
            .gold("slip", "select idd from sales")
            .gold("twice", "select 1 as n")
            .gold("twice", "select 2 as n");

    LakehouseException refusal = catchThrowableOfType(LakehouseException.class, builder::build);

    assertThat(refusal.kind()).isEqualTo(LakehouseException.Kind.INVALID);
    assertThat(refusal.getMessage().lines())
        .satisfiesExactlyInAnyOrder(
            line -> assertThat(line).startsWith("nowhere: the path is empty"),
            line -> assertThat(line).startsWith("db: \"password\"").contains("has no value"),
            line -> assertThat(line).startsWith("sales: \"max_drop\""),
            line -> assertThat(line).startsWith("orphan: ").contains("Did you mean \"raw\""),
            line -> assertThat(line).startsWith("orphan: ").contains("lnog"),
            line -> assertThat(line).startsWith("orphan: \"a\" is given twice"),
            line -> assertThat(line).startsWith("slip: ").contains("no column \"idd\""),
            line -> assertThat(line).startsWith("twice: \"twice\" is given twice"));
  }
}
