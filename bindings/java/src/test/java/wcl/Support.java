package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.function.ThrowingConsumer;

/** What several tests need. */
final class Support {
  static final String SERVICES =
      """
      @deprecated(message = "old")
      service api {
        port = 8080
        tls { on = true }
      }
      service db { port = 5432 }
      cache { size = 1.0 }
      """;

  /** A reader that is independent of the binding's. */
  static final ObjectMapper JACKSON =
      new ObjectMapper(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNameLength(Integer.MAX_VALUE).build())
                  .build())
          .enable(DeserializationFeature.USE_LONG_FOR_INTS);

  static final ParseOptions DEFAULTS = ParseOptions.builder().build();

  /** How a second JVM ended. */
  record Exit(int status, String output) {}

  private Support() {}

  /** Reads the JSON file that a variable of the environment names. */
  static JsonNode readNamedBy(String variable) throws IOException {
    String path = Objects.requireNonNull(System.getenv(variable), variable + " is set by ci/test");
    return JACKSON.readTree(new File(path));
  }

  /** A test for each element of that file, under the name that the element has at {@code key}. */
  static Stream<DynamicTest> testsNamedBy(
      String variable, String key, ThrowingConsumer<JsonNode> check) throws IOException {
    var elements = (ArrayNode) readNamedBy(variable);
    assertFalse(elements.isEmpty());
    return DynamicTest.stream(elements.valueStream(), each -> each.get(key).asText(), check);
  }

  static Map<String, Object> values(String source, ParseOptions options) {
    try (Document doc = Wcl.parse(source, options)) {
      assertEquals(List.of(), doc.errors());
      return doc.values();
    }
  }

  static Diagnostic firstError(String source, ParseOptions options) {
    try (Document doc = Wcl.parse(source, options)) {
      assertTrue(doc.hasErrors());
      return doc.errors().get(0);
    }
  }

  static ParseOptions withFunction(String name, HostFunction function) {
    return ParseOptions.builder().function(name, function).build();
  }

  static void assertContains(String text, String part) {
    assertTrue(text.contains(part), () -> text + "\nlacks " + part);
  }

  /** Starts a thread, with the default stack if the size is 0. */
  static FutureTask<Void> start(long stackBytes, Runnable work) {
    var task = new FutureTask<Void>(work, null);
    new Thread(null, task, "test", stackBytes).start();
    return task;
  }

  /** Runs a new JVM in the folder, on the tests' class path. */
  static Exit runJava(Path folder, String... arguments) throws IOException, InterruptedException {
    var command = new ArrayList<String>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("--enable-native-access=ALL-UNNAMED", "-XX:TieredStopAtLevel=1"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(arguments));
    Path output = Files.createTempFile(folder, "output", null);
    var builder = new ProcessBuilder(command).directory(folder.toFile()).redirectErrorStream(true);
    // A JVM would announce these options in its output.
    builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"));
    int status = builder.redirectOutput(output.toFile()).start().waitFor();
    return new Exit(status, Files.readString(output));
  }
}
