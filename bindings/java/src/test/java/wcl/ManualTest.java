package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each Java example of the manual is the body of a method, and prints the text that follows it. */
final class ManualTest {
  private static final Pattern EXAMPLE =
      Pattern.compile("```java\n(.*?)```\n(?:\n```text\n(.*?)```)?", Pattern.DOTALL);

  private static final String PROGRAM =
      """
      import java.io.*;
      import java.nio.file.*;
      import java.time.*;
      import java.util.*;
      import java.util.concurrent.*;
      import wcl.*;

      class Examples {
        public static void main(String[] args) throws Exception {
          %s
        }
      }
      """;

  @Test
  void theExamplesPrintWhatTheyShow(@TempDir Path folder) throws Exception {
    String page = Files.readString(Path.of(System.getProperty("checkout"), "docs", "java.md"));
    List<MatchResult> examples = EXAMPLE.matcher(page).results().toList();
    assertFalse(examples.isEmpty());
    var code = new StringBuilder();
    var shown = new StringBuilder();
    for (MatchResult example : examples) {
      code.append("{\n").append(example.group(1)).append("}\n");
      shown.append(example.group(2) == null ? "" : example.group(2));
    }
    Files.writeString(folder.resolve("Examples.java"), PROGRAM.replace("%s", code));
    assertEquals(new Support.Exit(0, shown.toString()), Support.runJava(folder, "Examples.java"));
  }
}
