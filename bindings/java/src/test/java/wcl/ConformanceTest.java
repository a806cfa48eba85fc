package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static wcl.Support.JACKSON;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Holds the binding to the command's answers, which ci/cases.py exports. */
final class ConformanceTest {
  @TestFactory
  Stream<DynamicTest> everyCaseGivesTheCommandsAnswer() throws IOException {
    return Support.testsNamedBy("WCL_CASES", "name", ConformanceTest::check);
  }

  private static void check(JsonNode expected) throws IOException {
    String name = expected.get("name").asText();
    var options =
        ParseOptions.builder()
            .variables(read(expected.get("variables_json").asText()))
            .fileName("main.wcl");
    try (Document doc = Wcl.parseFile(Path.of(expected.get("entry").asText()), options.build())) {
      assertEquals(
          JACKSON.convertValue(expected.get("diagnostics"), List.class),
          doc.diagnostics().stream().map(ConformanceTest::exported).toList(),
          name);
      String json = expected.get("values_json").textValue();
      assertEquals(json == null, doc.hasErrors(), name);
      if (json != null) {
        assertEquals(json, doc.toJson(), name);
        assertEquals(read(json), doc.values(), name);
        // Maps are equal in any order, but their texts are not.
        assertEquals(read(json).toString(), doc.values().toString(), name);
      }
    }
  }

  private static Map<String, Object> read(String json) throws IOException {
    return JACKSON.readValue(json, new TypeReference<>() {});
  }

  private static Map<String, Object> exported(Diagnostic found) {
    Span span = found.span();
    return Map.ofEntries(
        Map.entry("severity", found.severity().name().toLowerCase(Locale.ROOT)),
        Map.entry("code", found.code()),
        Map.entry("message", found.message()),
        Map.entry("file", span.file()),
        Map.entry("line", (long) span.line()),
        Map.entry("column", (long) span.column()),
        Map.entry("end_line", (long) span.endLine()),
        Map.entry("end_column", (long) span.endColumn()));
  }
}
