package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static wcl.Support.DEFAULTS;
import static wcl.Support.assertContains;
import static wcl.Support.firstError;
import static wcl.Support.values;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

/** The limit only keeps a failing test from hanging. */
@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
final class CancelTest {
  /** It takes centuries, and little memory. */
  private static final String ENDLESS =
      "let spin = (f, n) => n == 0 ? 0 : f(f, n - 1) + f(f, n - 1)\n";

  private static ParseOptions.Builder unlimited() {
    return ParseOptions.builder().maxSteps(Long.MAX_VALUE).maxMemory(Long.MAX_VALUE);
  }

  private static void assertCancelled(Executable parse) {
    assertThrows(CancellationException.class, parse);
    assertTrue(Thread.interrupted());
    assertEquals(Map.of("a", 1L), values("a = 1", DEFAULTS));
  }

  private static boolean isInNativeParse(Thread thread) {
    StackTraceElement[] frames = thread.getStackTrace();
    return frames.length > 0 && frames[0].getMethodName().startsWith("wcl_parse");
  }

  /** Interrupts a parse once it is in native code, with the latch open. */
  private static void interrupt(long stackBytes, CountDownLatch ready, Executable parse)
      throws Exception {
    var task = new FutureTask<Void>(() -> assertCancelled(parse), null);
    var thread = new Thread(null, task, "parser", stackBytes);
    thread.setDaemon(true);
    thread.start();
    while (!task.isDone() && (ready.getCount() > 0 || !isInNativeParse(thread))) {
      Thread.sleep(1);
    }
    thread.interrupt();
    task.get();
  }

  private static void interruptAfter(HostFunction first) throws Exception {
    var called = new CountDownLatch(1);
    HostFunction depth =
        none -> {
          first.call(none);
          called.countDown();
          return 60;
        };
    ParseOptions options = unlimited().function("depth", depth).build();
    interrupt(0, called, () -> Wcl.parse(ENDLESS + "a = spin(spin, depth())", options));
  }

  @Test
  void anInterruptStopsARunaway(@TempDir Path folder) throws Exception {
    String source = ENDLESS + "a = spin(spin, 60)";
    Path file = Files.writeString(folder.resolve("main.wcl"), source);
    ParseOptions options = unlimited().build();
    interrupt(0, new CountDownLatch(0), () -> Wcl.parse(source, options));
    interrupt(256 << 10, new CountDownLatch(0), () -> Wcl.parseFile(file, options));
  }

  @Test
  void anInterruptIsHeardAfterAFunctionUsedAChannel(@TempDir Path folder) throws Exception {
    Path file = Files.writeString(folder.resolve("data"), "x");
    interruptAfter(none -> readByChannel(file));
  }

  private static int readByChannel(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file)) {
      return channel.read(ByteBuffer.allocate(1));
    }
  }

  @Test
  void anInterruptIsHeardAfterAFunctionParsed() throws Exception {
    interruptAfter(none -> values("a = 1", DEFAULTS));
  }

  @Test
  void anInterruptDuringAnInnerParseStopsTheOuterToo() throws Exception {
    var called = new CountDownLatch(1);
    ParseOptions inner =
        unlimited()
            .function(
                "depth",
                none -> {
                  called.countDown();
                  return 60;
                })
            .build();
    ParseOptions outer =
        unlimited()
            .function("f", none -> values(ENDLESS + "a = spin(spin, depth())", inner))
            .build();
    interrupt(0, called, () -> Wcl.parse(ENDLESS + "a = f()\nb = spin(spin, 60)", outer));
  }

  @Test
  void anInterruptedThreadDoesNotParse() {
    Thread.currentThread().interrupt();
    assertCancelled(() -> Wcl.parse("a = 1"));
  }

  @Test
  void anInterruptedFunctionCancels() {
    HostFunction sleep =
        none -> {
          Thread.currentThread().interrupt();
          Thread.sleep(Long.MAX_VALUE);
          return 1;
        };
    assertCancelled(
        () ->
            Wcl.parse(
                ENDLESS + "a = f()\nb = spin(spin, 60)", unlimited().function("f", sleep).build()));
  }

  @Test
  void aLaterInterruptLeavesTheDocumentAlone() {
    try (Document doc = Wcl.parse("a = 1")) {
      assertFalse(Thread.currentThread().isInterrupted());
      Thread.currentThread().interrupt();
      assertEquals(Map.of("a", 1L), doc.values());
      assertTrue(Thread.interrupted());
      assertEquals(2L, doc.evaluate("a + 1"));
    }
  }

  @Test
  void aTimeoutIsADiagnostic() {
    ParseOptions options = unlimited().timeout(Duration.ofMillis(20)).build();
    assertEquals("E112", firstError(ENDLESS + "a = spin(spin, 60)", options).code());
  }

  @Test
  void aTimeoutHoldsForALaterExpression() {
    // On a busy machine even this parse may run out of time.
    for (long milliseconds = 50; ; milliseconds *= 2) {
      try (Document doc =
          Wcl.parse(ENDLESS, unlimited().timeout(Duration.ofMillis(milliseconds)).build())) {
        if (!doc.hasErrors()) {
          assertContains(
              assertThrows(IllegalArgumentException.class, () -> doc.evaluate("spin(spin, 60)"))
                  .getMessage(),
              "timeout_ms");
          return;
        }
        assertEquals("E112", doc.errors().get(0).code());
      }
    }
  }
}
