package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static wcl.Support.assertContains;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

final class RulesTest {
  private static final String ASKS = "let n = 0\na = ask(n)\nexport let f = x => ask(x)";

  @Test
  void threadsAreInsideOneProgramAndOneDocumentAtOnce() throws Exception {
    var together = new CyclicBarrier(4);
    ParseOptions options =
        Support.withFunction(
            "ask",
            given ->
                given.get(0).equals(0L)
                    ? 0
                    : together.await(60, TimeUnit.SECONDS) * 0L + (Long) given.get(0));
    try (Program program = Wcl.compile(ASKS, options);
        Document shared = program.run()) {
      var threads = new ArrayList<FutureTask<Void>>();
      for (long index = 1; index <= 4; index++) {
        long n = index;
        threads.add(
            Support.start(
                0,
                () -> {
                  assertEquals(n, shared.call("f", n));
                  assertEquals(n, shared.evaluate("ask(n)", Map.of("n", n)));
                  try (Document doc = program.run(Map.of("n", n))) {
                    assertEquals(n, doc.values().get("a"));
                  }
                }));
      }
      for (FutureTask<Void> thread : threads) {
        thread.get();
      }
    }
  }

  @Test
  void closingWaitsForNoRunAndBreaksNone() {
    var program = new AtomicReference<Program>();
    program.set(
        Wcl.compile(
            ASKS,
            Support.withFunction(
                "ask",
                given -> {
                  Support.start(0, program.get()::close).get();
                  return 7;
                })));
    try (Document doc = program.get().run()) {
      assertEquals(7L, doc.call("f", 1));
    }
    assertThrows(IllegalStateException.class, program.get()::run);
    assertThrows(IllegalStateException.class, program.get()::inputs);
  }

  @Test
  void aFunctionsExceptionIsTheCause() {
    var sealed = new IOException("sealed");
    ParseOptions options =
        Support.withFunction(
            "ask",
            given -> {
              if (given.get(0).equals(0L)) {
                return 0;
              }
              throw sealed;
            });
    assertSame(
        sealed, assertThrows(WclException.class, () -> Wcl.load("a = ask(1)", options)).getCause());
    assertSame(
        sealed,
        assertThrows(WclException.class, Wcl.edit("a = ask(n)\nn = 0", options).set("n", 1)::text)
            .getCause());
    try (Program program = Wcl.compile(ASKS, options);
        Document good = program.run();
        Document bad = program.run(Map.of("n", 1))) {
      assertSame(sealed, assertThrows(WclException.class, () -> good.call("f", 1)).getCause());
      assertSame(
          sealed,
          assertThrows(IllegalArgumentException.class, () -> good.evaluate("ask(1)"))
              .getCause()
              .getCause());
      assertSame(sealed, assertThrows(WclException.class, () -> bad.call("f", 0)).getCause());
      assertSame(sealed, assertThrows(WclException.class, () -> Wcl.diff(good, bad)).getCause());
      assertEquals(0L, good.call("f", 0));
    }
  }

  @Test
  void eachCallHasTheLimitsAfresh() {
    try (Document doc =
        Wcl.load(
            "export let f = n => sum(map(range(0, n), x => x))",
            ParseOptions.builder().maxSteps(5000).build())) {
      assertContains(
          assertThrows(WclException.class, () -> doc.call("f", 100_000)).getMessage(), "max_steps");
      for (int round = 0; round < 200; round++) {
        assertEquals(4950, doc.callAs(int.class, "f", 100));
      }
      assertThrows(IllegalArgumentException.class, () -> doc.call("missing"));
    }
  }

  @Test
  void anInterruptStopsARun() {
    try (Program program =
        Wcl.compile(
            ASKS,
            Support.withFunction(
                "ask",
                given -> {
                  throw new InterruptedException();
                }))) {
      assertThrows(CancellationException.class, program::run);
      assertTrue(Thread.interrupted());
    }
  }

  @Test
  void compilingFailsForBadTextAndMissingFiles(@TempDir Path folder) {
    assertFalse(
        assertThrows(WclException.class, () -> Wcl.compile("a = ")).diagnostics().isEmpty());
    assertThrows(IOException.class, () -> Wcl.compileFile(folder.resolve("none.wcl")));
  }

  @Test
  void editsKeepTextAsText() {
    String text = "Save ${1+1}\0\"";
    String source =
        "a = 1 // kept\r\nold = 2\r\ns x {}\r\ntable t {\r\n  c: string\r\n  | \"r\" |\r\n}\r\n";
    String edited =
        Wcl.edit(source)
            .set(List.of("a"), text)
            .remove("old")
            .addIn("s#x", "tls", null, Map.of("v", text))
            .addRow("t", Map.of("c", text))
            .text();
    assertContains(edited, "// kept\r\n");
    Map<String, Object> expected =
        Map.of(
            "a",
            text,
            "s",
            Map.of("x", Map.of("tls", Map.of("v", text))),
            "t",
            List.of(Map.of("c", "r"), Map.of("c", text)));
    assertEquals(expected, Support.values(edited, Support.DEFAULTS));
    assertEquals(expected, Support.values(Wcl.dumps(expected), Support.DEFAULTS));
  }

  @Test
  void secretsAreReadByTypeAndMasked(@TempDir Path folder) throws IOException {
    Files.writeString(folder.resolve("pin"), "1234\n");
    try (Document doc =
        Wcl.load(
            "@sensitive\nlet pin: int\na = pin",
            ParseOptions.builder().secretsDir(folder).build())) {
      assertEquals(Map.of("a", 1234L), doc.values());
      assertEquals(Map.of("a", "<sensitive>"), doc.maskedValues());
      assertTrue(doc.locate("a").orElseThrow().sensitive());
    }
  }

  @Test
  void onlyLoadersLogWarnings() {
    var logged = new ArrayList<String>();
    Logger logger = Logger.getLogger("wcl");
    logger.setFilter(record -> !logged.add(record.getLevel() + " " + record.getMessage()));
    try {
      Wcl.parse("let unused = 1").close();
      assertEquals(List.of(), logged);
      Wcl.load("let unused = 1").close();
      assertContains(logged.toString(), "WARNING warning[W002]");
    } finally {
      logger.setFilter(null);
    }
  }
}
