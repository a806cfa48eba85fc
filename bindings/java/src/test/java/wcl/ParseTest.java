package wcl;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static wcl.Support.DEFAULTS;
import static wcl.Support.assertContains;
import static wcl.Support.firstError;
import static wcl.Support.values;
import static wcl.Support.withFunction;

import com.sun.jna.Platform;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.CharBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

final class ParseTest {
  record Limits(int maxSize, @Key("time-out") Optional<Long> timeout) {}

  @Test
  void theJarHasTheLibrarysVersion() {
    assertEquals(System.getProperty("project.version"), Wcl.version());
  }

  @Test
  void valuesSurviveTheRoundTrip() {
    var value =
        new ArrayList<Object>(Arrays.asList(null, true, false, Long.MAX_VALUE, Long.MIN_VALUE));
    value.addAll(List.of(2.0, -0.0, 0.1, 1e300, Double.MIN_VALUE, 1 / 0.0, -1 / 0.0));
    value.addAll(List.of("", "a\0😀\"\\/\n\r\t\b\f\037\177\u2028\ufeff\ufffd${x}", List.of()));
    value.add(Map.of("", Map.of(), "k\0,", List.of(",", "]")));
    var options =
        ParseOptions.builder().variable("v", value).function("echo", given -> given.get(0));
    assertEquals(Map.of("a", value, "b", value), values("a = v\nb = echo(v)", options.build()));
  }

  @Test
  void otherJavaTypesAreConverted() {
    List<Object> value =
        List.of(
            7,
            (short) 7,
            (byte) 7,
            BigInteger.TEN,
            0.1f,
            'c',
            CharBuffer.wrap("s"),
            new int[] {1},
            Set.of(2),
            Optional.of(3),
            MergeConflictMode.LAST_WINS,
            new Limits(4, Optional.empty()));
    try (Document doc = Wcl.parse("a = v", ParseOptions.builder().variable("v", value).build())) {
      assertEquals(
          """
          {"a":[7,7,7,10,0.1,"c","s",[1],[2],3,"last_wins",{"max_size":4}]}\
          """,
          doc.toJson());
    }
  }

  @Test
  void badVariablesAreRefusedByName() {
    var cyclic = new ArrayList<Object>();
    cyclic.add(cyclic);
    Object deep = 1;
    for (int level = 0; level < 300; level++) {
      deep = List.of(deep);
    }
    for (Object value :
        List.of(
            cyclic,
            deep,
            Double.NaN,
            BigInteger.ONE.shiftLeft(63),
            new BigDecimal("0.1234567890123456789"),
            "\ud83d",
            Map.of("\ude00", 1),
            Map.of(1, 1),
            new byte[1],
            Path.of("a"),
            new Object())) {
      var refusal =
          assertThrows(
              IllegalArgumentException.class,
              () -> Wcl.parse("a = v", ParseOptions.builder().variable("v", value).build()));
      assertContains(refusal.getMessage(), "the variable `v`");
    }
  }

  @Test
  void anExceptionInAFunctionIsADiagnostic() {
    Diagnostic refused =
        firstError(
            "a = f()",
            withFunction(
                "f",
                none -> {
                  throw new IOException("the vault is sealed");
                }));
    assertEquals("E056", refused.code());
    assertContains(refused.message(), "IOException: the vault is sealed");
    assertContains(
        firstError("a = f()", withFunction("f", none -> new Object())).message(),
        "java.lang.Object");
  }

  @Test
  void anErrorInAFunctionStopsTheParseAndReachesTheCaller() {
    var error = new AssertionError("out of order");
    var calls = new AtomicInteger();
    ParseOptions options =
        withFunction(
            "f",
            none -> {
              calls.incrementAndGet();
              throw error;
            });
    assertSame(
        error, assertThrows(AssertionError.class, () -> Wcl.parse("a = f()\nb = f()", options)));
    assertEquals(1, calls.get());
  }

  @Test
  void aFunctionMayParseAgain() {
    ParseOptions inner = withFunction("f", none -> 6);
    ParseOptions outer = withFunction("f", given -> values((String) given.get(0), inner).get("n"));
    assertEquals(Map.of("a", 42L), values("a = f(\"n = f()\") * f(\"n = f() + 1\")", outer));
  }

  @Test
  void readsFilesAndTheirImports(@TempDir Path folder) throws IOException {
    String source = "import \"lib.wcl\"\r\na = n";
    Files.writeString(folder.resolve("lib.wcl"), "export let n = \"é\"");
    try (Document doc =
        Wcl.parseFile(Files.writeString(folder.resolve("main.wcl"), source, UTF_16))) {
      assertEquals(Map.of("a", "é"), doc.values());
    }
    assertEquals(Map.of("a", "é"), values(source, ParseOptions.builder().rootDir(folder).build()));
  }

  @Test
  void anUnreadableFileIsAnIoException(@TempDir Path folder) {
    var missing =
        assertThrows(NoSuchFileException.class, () -> Wcl.parseFile(folder.resolve("absent.wcl")));
    assertContains(missing.getMessage(), "absent.wcl");
    assertThrows(IOException.class, () -> Wcl.parseFile(folder));
  }

  @Test
  void textIsNeverAltered() {
    assertEquals(Map.of(), values("", DEFAULTS));
    assertEquals(Map.of("a", "x\0😀"), values("a = \"x\0😀\"", DEFAULTS));
    assertThrows(IllegalArgumentException.class, () -> Wcl.parse("a = \"\ud83d\""));
  }

  @Test
  void formats() {
    assertEquals("a = \"é\0y\"\n", Wcl.format("a=\"é\0y\""));
    assertEquals("", Wcl.format(""));
    var failure = assertThrows(WclException.class, () -> Wcl.format("a = 1\nb = ]"));
    assertEquals(2, failure.diagnostics().get(0).span().line());
  }

  /** Prints the version, in a JVM of its own. */
  static final class Version {
    public static void main(String[] args) {
      System.out.print(Wcl.version());
    }

    private Version() {}
  }

  @Test
  void aPropertyNamesAnotherLibrary(@TempDir Path folder) throws Exception {
    String[] arguments = {"-Dwcl.library=other.so", Version.class.getName()};
    Support.Exit without = Support.runJava(folder, arguments);
    assertNotEquals(0, without.status());
    assertContains(without.output(), "other.so");
    try (var library =
        Wcl.class.getResourceAsStream("native/" + Platform.RESOURCE_PREFIX + "/libwcl.so")) {
      Files.copy(library, folder.resolve("other.so"));
    }
    assertEquals(new Support.Exit(0, Wcl.version()), Support.runJava(folder, arguments));
  }
}
