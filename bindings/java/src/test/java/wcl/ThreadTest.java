package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static wcl.Support.DEFAULTS;
import static wcl.Support.SERVICES;
import static wcl.Support.assertContains;
import static wcl.Support.firstError;
import static wcl.Support.values;
import static wcl.Support.withFunction;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

final class ThreadTest {
  private static final int DEEPEST = 195;

  /** The JVM raises it to the smallest stack that it allows. */
  private static final long SMALLEST_STACK = 1;

  record Level(Optional<Map<String, Level>> b, Optional<Long> n) {}

  private static void onThreads(int count, IntConsumer work) throws Exception {
    for (var task :
        IntStream.range(0, count)
            .mapToObj(index -> Support.start(0, () -> work.accept(index)))
            .toList()) {
      task.get();
    }
  }

  @Test
  void eightThreadsShareADocumentAndKeepTheirFunctions() throws Exception {
    try (Document shared = Wcl.parse(SERVICES)) {
      onThreads(
          8,
          index -> {
            ParseOptions options = withFunction("mine", none -> index);
            for (int round = 0; round < 200; round++) {
              assertEquals(List.of(8080L, 5432L), shared.query("service | .port"));
              assertEquals(Map.of("a", (long) index), values("a = mine()", options));
            }
          });
    }
  }

  @Test
  void aDocumentMayBeClosedWhileOthersReadIt() throws Exception {
    for (int round = 0; round < 50; round++) {
      Document doc = Wcl.parse(SERVICES);
      var reading = new CountDownLatch(4);
      onThreads(
          4,
          index ->
              assertThrows(
                  IllegalStateException.class,
                  () -> {
                    reading.countDown();
                    while (true) {
                      assertEquals(3, doc.blocks().size());
                      if (index < 2 && reading.getCount() == 0) {
                        doc.close();
                      }
                    }
                  }));
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 600 << 10})
  void functionsNestUpToTheLimit(long stackBytes) throws Exception {
    var calls = new AtomicInteger();
    Support.start(
            stackBytes,
            () -> assertContains(parseAgain(calls, Thread.currentThread()), "`again` failed"))
        .get();
    assertEquals(8, calls.get());
  }

  @ParameterizedTest
  @ValueSource(longs = {SMALLEST_STACK, 256 << 10})
  void nestingThatOutgrowsTheStackIsAnErrorAndNoCrash(long stackBytes) throws Exception {
    // Links the classes, for which the smallest stack is too small.
    parseAgain(new AtomicInteger(), Thread.currentThread());
    try {
      Support.start(
              stackBytes,
              () ->
                  assertContains(
                      parseAgain(new AtomicInteger(), Thread.currentThread()), "`again` failed"))
          .get();
    } catch (ExecutionException failure) {
      assertInstanceOf(StackOverflowError.class, failure.getCause());
    }
  }

  private static String parseAgain(AtomicInteger calls, Thread parser) {
    HostFunction again =
        none -> {
          assertSame(parser, Thread.currentThread());
          calls.incrementAndGet();
          throw new IllegalStateException(parseAgain(calls, parser));
        };
    return firstError("a = again()", withFunction("again", again)).message();
  }

  @ParameterizedTest
  @ValueSource(longs = {0, SMALLEST_STACK, 256 << 10, 520 << 10})
  void deepDocumentsWorkOnAnyStack(long stackBytes) throws Exception {
    // The smallest stack is too small for the JVM to load and link classes on.
    readDeepDocuments();
    Support.start(stackBytes, ThreadTest::readDeepDocuments).get();
  }

  private static void readDeepDocuments() {
    int many = 100_000;
    for (String source :
        List.of(
            "a = " + "[".repeat(many) + "]".repeat(many),
            "b {\n".repeat(many) + "}\n".repeat(many),
            "let w = f => f(f)\na = w(w)")) {
      assertEquals("E110", firstError(source, DEFAULTS).code());
    }
    assertEquals(Map.of("a", (long) many), values("a = 0" + " + 1".repeat(many), DEFAULTS));

    String blocks = "b i {\n".repeat(DEEPEST) + "n = 7\n" + "}\n".repeat(DEEPEST);
    assertEquals(2 * DEEPEST + 1, Wcl.format(blocks).lines().count());
    try (Document doc = Wcl.parse(blocks)) {
      Level level = doc.decode(Level.class);
      List<Block> children = doc.blocks();
      for (int depth = 1; depth < DEEPEST; depth++) {
        level = level.b().orElseThrow().get("i");
        children = children.get(0).children();
      }
      assertEquals(Optional.of(7L), level.b().orElseThrow().get("i").n());
      assertEquals(7L, children.get(0).get("n"));
      assertContains(doc.toYaml(), ": 7");
    }
  }

  @Test
  void aFunctionTakesAndGivesDeepValuesOnASmallStack() throws Exception {
    Support.start(256 << 10, ThreadTest::echoDeepValue).get();
  }

  private static void echoDeepValue() {
    String list = "[".repeat(DEEPEST) + "]".repeat(DEEPEST);
    try (Document doc =
        Wcl.parse("a = echo(" + list + ")", withFunction("echo", given -> given.get(0)))) {
      assertEquals("{\"a\":" + list + "}", doc.toJson());
    }
  }
}
