package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static wcl.Support.assertContains;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Runs core/tests/operations.json through the public methods. */
class OperationsTest {
  /** These only look at what the document holds, so they work on an interrupted thread too. */
  private static final Set<String> LOOKUPS =
      Set.of("values", "partial_values", "diagnostics", "errors", "files");

  @TestFactory
  Stream<DynamicTest> everyOperationGivesItsSample() throws IOException {
    return Support.testsNamedBy("WCL_OPERATION_SAMPLES", "operation", OperationsTest::check);
  }

  private static void check(JsonNode sample) throws ReflectiveOperationException {
    if (sample.has("only_in_c")) {
      return;
    }
    String operation = sample.get("operation").asText();
    Method method =
        Arrays.stream(Document.class.getMethods())
            .filter(found -> found.getName().equalsIgnoreCase(operation.replace("_", "")))
            .findAny()
            .orElseThrow();
    Map<String, String> files = new HashMap<>();
    sample
        .get("files")
        .properties()
        .forEach(file -> files.put(file.getKey(), file.getValue().asText()));
    Object[] arguments = sample.get("arguments").valueStream().map(JsonNode::asText).toArray();
    try (Document doc =
        Wcl.parse(sample.get("source").asText(), ParseOptions.builder().files(files).build())) {
      if (!LOOKUPS.contains(operation)) {
        Thread.currentThread().interrupt();
        var thrown =
            assertThrows(InvocationTargetException.class, () -> method.invoke(doc, arguments));
        assertTrue(Thread.interrupted());
        assertInstanceOf(CancellationException.class, thrown.getCause());
      }
      String result = method.invoke(doc, arguments).toString();
      assertContains(result, sample.get("shows").asText());
      assertFalse(result.contains(sample.get("hides").asText()), result);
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
