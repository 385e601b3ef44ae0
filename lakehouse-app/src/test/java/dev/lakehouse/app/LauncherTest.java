package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.lakehouse.core.testing.TestFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The launcher's choice of archive and compilers. A wrong "small" would double the time of a large
 * run.
 */
class LauncherTest {
  @TempDir Path folder;

  @Test
  void onlyWorkThatIsSureToBeSmallDoesWithoutTheOptimizingCompiler() throws Exception {
    Shop shop = Shop.in(folder);
    Path large = TestFiles.write(folder.resolve("large/a.csv"), new byte[17 << 20]).getParent();

    assertThat(isSmall("run", shop.folder(), "--json")).isTrue();
    assertThat(isSmall("show", shop.folder().resolve("pipeline.yaml"), "sales", "--where", "id=1"))
        .isTrue();
    assertThat(isSmall("history", large)).isTrue();
    assertThat(isSmall("run", shop.folder(), "--watch")).isFalse();
    assertThat(isSmall("run", shop.folder(), "--input", "raw=" + large)).isFalse();
    assertThat(isSmall("run", shop.folder(), "--input=raw=" + large + "/*.csv")).isFalse();
    assertThat(isSmall("run", shop.folder(), "--lake=" + large)).isFalse();
    assertThat(isSmall("--conf", "k=v", "run", large)).isFalse();
    assertThat(isSmall("run", TestFiles.write(large.resolve("job.txt"), Shop.YAML))).isFalse();
    assertThat(isSmall("query", shop.folder(), "select 1")).isFalse();
    for (String files : List.of("../large", large.toString(), "\"${INPUT}\"", "s3a://bucket/in")) {
      shop.define(Shop.YAML.replace("files: data", "files: " + files));
      assertThat(isSmall("run", shop.folder())).as(files).isFalse();
    }
    shop.define(Shop.YAML.replace("files: data", "kafka: { servers: broker, topic: t }"));
    assertThat(isSmall("run", shop.folder())).isFalse();
    shop.define(Shop.YAML.replace("files: data", "files: '${var:input}'"));
    assertThat(isSmall("run", shop.folder())).isFalse();
    shop.define(Shop.YAML + "description: ${var:about}\n");
    assertThat(isSmall("run", shop.folder())).isTrue();
    Files.createSymbolicLink(shop.folder().resolve("data/more"), large);
    assertThat(isSmall("run", shop.folder())).isFalse();
  }

  @Test
  void theClassArchiveChangesWithTheBuildAndNotWithTheTimeZone() throws Exception {
    Path jar = TestFiles.write(folder.resolve("app.jar"), "one");
    String name = archiveName(jar, "UTC0");

    assertThat(archiveName(jar, "EST5")).isEqualTo(name).startsWith("classes-");
    assertThat(archiveName(TestFiles.write(jar, "another"), "UTC0")).isNotEqualTo(name);
  }

  private static String archiveName(Path jar, String zone) throws Exception {
    ProcessBuilder shell = shell("modules=$1 classpath=$1; archive_name", jar);
    shell.environment().put("TZ", zone);
    return shell.start().inputReader().readLine();
  }

  private static boolean isSmall(Object... arguments) throws Exception {
    int status =
        shell("if is_small \"$@\"; then exit 0; else exit 7; fi", arguments).start().waitFor();
    assertThat(status).isIn(0, 7);
    return status == 0;
  }

  private static ProcessBuilder shell(String script, Object... arguments) throws Exception {
    List<String> command =
        Lists.newArrayList(
            "sh",
            "-euc",
            ". \"$0\"; " + script,
            TestFiles.checkout().resolve("lakehouse-app/src/main/archive/bin/jvm.sh").toString());
    Arrays.stream(arguments).map(Object::toString).forEach(command::add);
    ProcessBuilder shell = new ProcessBuilder(command);
    shell.environment().put("JAVA_HOME", System.getProperty("java.home"));
    return shell;
  }
}
