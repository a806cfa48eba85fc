package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Each scenario has a JVM of its own, whose heap is resident from the start, so growth is native.
 */
final class MemoryTest {
  /** Parsing it makes next to nothing on the Java heap, and holds 6 MB outside it. */
  private static final String LARGE =
      "let grow = s => s + s + s + s + s + s + s + s\na = "
          + "grow(".repeat(7)
          + "\"x\""
          + ")".repeat(7);

  @TempDir Path folder;

  private long measure(String scenario) throws Exception {
    Support.Exit exit =
        Support.runJava(
            folder,
            "-Xms256m",
            "-Xmx256m",
            "-XX:+AlwaysPreTouch",
            "-XX:+UseSerialGC",
            MemoryTest.class.getName(),
            scenario);
    assertEquals(0, exit.status(), exit.output());
    return Long.parseLong(exit.output());
  }

  @Test
  void callsLeakNothing() throws Exception {
    long megabytes = measure("calls");
    assertTrue(megabytes < 25, "grew by " + megabytes + " MB");
  }

  @Test
  void runsAndFunctionCallsLeakNothing() throws Exception {
    long megabytes = measure("rules");
    assertTrue(megabytes < 25, "grew by " + megabytes + " MB");
  }

  @Test
  void unclosedDocumentsDoNotPileUp() throws Exception {
    long megabytes = measure("unclosed");
    assertTrue(megabytes < 300, "grew by " + megabytes + " MB");
  }

  @Test
  void closedDocumentsCauseNoCollections() throws Exception {
    assertEquals(0, measure("closed"));
  }

  public static void main(String[] args) throws IOException {
    System.out.print(
        switch (args[0]) {
          case "calls" -> growthOfCalls();
          case "rules" -> growthOfRules();
          case "unclosed" -> growthOfUnclosed();
          default -> collectionsOfClosed();
        });
  }

  /** Each result and each error holds the text, so any one leak would take 50 MB. */
  private static long growthOfCalls() throws IOException {
    String text = "x".repeat(20_000);
    ParseOptions options = Support.withFunction("get", none -> text);
    long before = 0;
    for (int round = -250; round < 2500; round++) {
      before = round == 0 ? megabytes("VmRSS") : before;
      try (Document doc = Wcl.parse("a = get()", options)) {
        assertEquals(text, doc.values().get("a"));
        assertThrows(IOException.class, () -> Wcl.parseFile(Path.of(text)));
        assertEquals(text.length() + 3, Wcl.format("// " + text).strip().length());
      }
    }
    return megabytes("VmRSS") - before;
  }

  /** Here too any one leak would take 50 MB. */
  private static long growthOfRules() throws IOException {
    String text = "x".repeat(50_000);
    String source = "let v: string\na = v\nexport let echo = x => x";
    long before = 0;
    try (Document shared = Wcl.load("export let echo = x => x")) {
      for (int round = -100; round < 1000; round++) {
        before = round == 0 ? megabytes("VmRSS") : before;
        try (Program program = Wcl.compile(source + "//" + text);
            Document doc = program.run(Map.of("v", text))) {
          assertFalse(doc.hasErrors());
          assertEquals(text, shared.call("echo", text));
        }
      }
    }
    return megabytes("VmRSS") - before;
  }

  /** Together they would take 900 MB. */
  private static long growthOfUnclosed() throws IOException {
    Wcl.parse("").close();
    long before = megabytes("VmHWM");
    for (int round = 0; round < 150; round++) {
      assertFalse(Wcl.parse(LARGE).hasErrors());
    }
    return megabytes("VmHWM") - before;
  }

  private static long collectionsOfClosed() {
    for (int round = 0; round < 30; round++) {
      Wcl.parse(LARGE).close();
    }
    return ManagementFactory.getGarbageCollectorMXBeans().stream()
        .filter(collector -> collector.getName().equals("MarkSweepCompact"))
        .mapToLong(GarbageCollectorMXBean::getCollectionCount)
        .findAny()
        .orElseThrow();
  }

  private static long megabytes(String field) throws IOException {
    String line =
        Files.readAllLines(Path.of("/proc/self/status")).stream()
            .filter(each -> each.startsWith(field))
            .findAny()
            .orElseThrow();
    return Long.parseLong(line.replaceAll("\\D", "")) / 1024;
  }
}
