package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static wcl.Support.assertContains;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Runs core/tests/operations.json through the public methods. */
class OperationsTest {
  /** These only look at what the document holds, so they work on an interrupted thread too. */
  private static final Set<String> LOOKUPS =
      Set.of(
          "values",
          "partial_values",
          "diagnostics",
          "errors",
          "files",
          "has_changed",
          "locate",
          "diff",
          "dumps");

  @TestFactory
  Stream<DynamicTest> everyOperationGivesItsSample() throws IOException {
    return Support.testsNamedBy("WCL_OPERATION_SAMPLES", "operation", OperationsTest::check);
  }

  private static void check(JsonNode sample) {
    Map<String, String> files = new HashMap<>();
    sample
        .get("files")
        .properties()
        .forEach(file -> files.put(file.getKey(), file.getValue().asText()));
    try (Document doc =
        Wcl.parse(sample.get("source").asText(), ParseOptions.builder().files(files).build())) {
      Supplier<Object> run = () -> run(doc, sample);
      if (!LOOKUPS.contains(sample.get("operation").asText())) {
        Thread.currentThread().interrupt();
        assertThrows(CancellationException.class, run::get);
        assertTrue(Thread.interrupted());
      }
      String result = run.get().toString();
      assertContains(result, sample.get("shows").asText());
      assertFalse(result.contains(sample.get("hides").asText()), result);
    }
  }

  private static Object run(Document doc, JsonNode sample) {
    String operation = sample.get("operation").asText();
    Object[] arguments = Support.JACKSON.convertValue(sample.get("arguments"), Object[].class);
    return switch (operation) {
      case "call" -> doc.call((String) arguments[0], Fields.asList(arguments[1]).toArray());
      case "evaluate_with" -> doc.evaluate((String) arguments[0], arguments[1]);
      case "to_format" ->
          doc.toFormat((String) arguments[0], Fields.asList(arguments[1]).toArray());
      case "locate" -> {
        Location place = doc.locate(Fields.asList(arguments[0]).toArray()).orElseThrow();
        yield "\"line\":" + place.line() + (place.sensitive() ? " sensitive" : "");
      }
      case "diff" -> Wcl.diff(doc, Wcl.parse(sample.get("new_source").asText()));
      case "inputs" -> Wcl.compile(sample.get("source").asText()).inputs();
      case "edit" -> edited((String) arguments[0], Fields.each(arguments[1]));
      case "dumps" -> Wcl.dumps(arguments[0]);
      default -> invoke(doc, operation, arguments);
    };
  }

  private static String edited(String source, List<Fields> changes) {
    Edit edit = Wcl.edit(source);
    for (Fields change : changes) {
      if (change.text("set") == null) {
        edit.remove(change.text("remove"));
      } else {
        edit.set(change.text("set"), change.value("value"));
      }
    }
    return edit.text();
  }

  private static Object invoke(Document doc, String operation, Object[] arguments) {
    Method method =
        Arrays.stream(Document.class.getMethods())
            .filter(found -> found.getName().equalsIgnoreCase(operation.replace("_", "")))
            .filter(found -> found.getParameterCount() == arguments.length)
            .findAny()
            .orElseThrow();
    try {
      return method.invoke(doc, arguments);
    } catch (ReflectiveOperationException thrown) {
      throw thrown.getCause() instanceof RuntimeException cause
          ? cause
          : new IllegalStateException(thrown);
    }
  }

  @Test
  void anInterruptStopsAnExpression() {
    String lets =
        "let n = range(0, 1000)\nlet spin = f => count(n, a => count(n, b => f(a + b) < 0) < 0)";
    try (Document doc = Wcl.parse(lets, ParseOptions.builder().maxSteps(Long.MAX_VALUE).build())) {
      CompletableFuture.delayedExecutor(50, TimeUnit.MILLISECONDS)
          .execute(Thread.currentThread()::interrupt);
      assertThrows(
          CancellationException.class,
          () -> doc.evaluate("spin(x => spin(y => spin(z => x + y + z)))"));
      assertTrue(Thread.interrupted());
      assertEquals(1000L, doc.evaluate("len(n)"));
    }
  }
}
