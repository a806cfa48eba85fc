package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static wcl.Support.JACKSON;
import static wcl.Support.assertContains;
import static wcl.Support.firstError;
import static wcl.Support.values;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

final class OptionsTest {
  /** core/tests/options.json has a sample for each of the core's options. */
  @TestFactory
  Stream<DynamicTest> everyOptionTakesEffect() throws IOException {
    return Support.testsNamedBy("WCL_OPTION_SAMPLES", "option", OptionsTest::check);
  }

  private static void check(JsonNode sample) throws ReflectiveOperationException {
    ParseOptions.Builder builder = ParseOptions.builder();
    for (Map.Entry<String, JsonNode> option : sample.get("options").properties()) {
      set(builder, option.getKey(), option.getValue());
    }
    try (Document doc = Wcl.parse(sample.get("source").asText(), builder.build())) {
      String report = doc.hasErrors() ? doc.errors().toString() : doc.toJson();
      assertContains(report, sample.get("shows").asText());
    } catch (IllegalArgumentException refusal) {
      assertContains(refusal.getMessage(), sample.get("shows").asText());
    }
  }

  private static void set(ParseOptions.Builder builder, String name, JsonNode value)
      throws ReflectiveOperationException {
    switch (name) {
      case "functions" -> builder.function(value.get(0).asText(), arguments -> arguments);
      case "secrets_dir" -> builder.secretsDir(Path.of(value.asText()));
      case "timeout_ms" -> builder.timeout(Duration.ofMillis(value.asLong()));
      case "merge_conflict_mode" ->
          builder.mergeConflictMode(
              MergeConflictMode.valueOf(value.asText().toUpperCase(Locale.ROOT)));
      default -> {
        Method method =
            Stream.of(builder.getClass().getMethods())
                .filter(each -> each.getName().equalsIgnoreCase(name.replace("_", "")))
                .findAny()
                .orElseThrow(() -> new AssertionError("the builder lacks the option " + name));
        method.invoke(builder, JACKSON.convertValue(value, method.getParameterTypes()[0]));
      }
    }
  }

  @Test
  void builtOptionsDoNotFollowLaterChanges() {
    var hosts = new ArrayList<>(List.of("a"));
    ParseOptions.Builder builder = ParseOptions.builder().variable("v", hosts);
    hosts.add("b");
    ParseOptions options = builder.build();
    builder.variable("v", 2).function("f", arguments -> 1);
    assertEquals(Map.of("a", List.of("a")), values("let v = []\na = v", options));
    assertEquals(Map.of("a", 3L), values("a = v + f()", builder.build()));
  }

  @Test
  void badOptionsAreRefused() {
    Map.of(
            "max_steps",
            ParseOptions.builder().maxSteps(-1),
            "W999",
            ParseOptions.builder().deny("W999"))
        .forEach(
            (cited, builder) ->
                assertContains(
                    assertThrows(
                            IllegalArgumentException.class, () -> Wcl.parse("", builder.build()))
                        .getMessage(),
                    cited));
    ParseOptions.Builder builder = ParseOptions.builder();
    assertThrows(IllegalArgumentException.class, () -> builder.timeout(Duration.ofNanos(-1)));
    assertThrows(
        IllegalArgumentException.class,
        () -> builder.rootDir(Path.of(URI.create("jrt:/java.base"))));
    assertThrows(NullPointerException.class, () -> builder.function("f", null));
  }

  @Test
  void denyTakesAll() {
    assertEquals(
        "W002", firstError("let unused = 1", ParseOptions.builder().deny("all").build()).code());
  }

  @Test
  void aTimeoutMayBeOfAnyLength() {
    var options = ParseOptions.builder().timeout(ChronoUnit.FOREVER.getDuration()).build();
    assertEquals(Map.of("a", 1L), values("a = 1", options));
  }
}
