package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Follows the page for people who come from dbt: it writes each file, and runs each command. A
 * command's comment has its exit code, or a part of its output.
 */
class DbtPageTest {
  @Test
  @Tag("sweep")
  void itsExamplesRunInTheirOrder(@TempDir Path folder) throws IOException {
    String page = Files.readString(TestFiles.checkout().resolve("docs/dbt.md"));
    int commands = 0;
    for (MatchResult block :
        Pattern.compile("(?s)```(\\w+)\n(.*?)```").matcher(page).results().toList()) {
      if (!block.group(1).equals("sh")) {
        String[] parts = block.group(2).split("\n", 2);
        TestFiles.write(folder.resolve(parts[0].substring("# ".length())), parts[1]);
        continue;
      }
      for (String line : block.group(2).lines().toList()) {
        String[] parts = (line + " # ").split(" +# ", -1);
        Terminal call =
            Terminal.call(
                Stream.of(parts[0].split(" "))
                    .skip(1)
                    .map(word -> word.equals("cafe") ? folder : word)
                    .toArray());
        if (parts[1].equals("exits with 3")) {
          call.exits(3);
        } else {
          assertThat(call.exits(0).out()).as(line).contains(parts[1]);
        }
        commands++;
      }
    }
    assertThat(commands).isGreaterThan(10);
  }
}
