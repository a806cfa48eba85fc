package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static wcl.Support.assertContains;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

final class DecodeTest {
  enum Mode {
    READ_ONLY,
    @Key("read-write")
    READ_WRITE
  }

  private record Server(List<Short> ports, Mode mode, Optional<String> note) {
    Server {
      if (ports.isEmpty()) {
        throw new IllegalArgumentException("a server needs a port");
      }
    }
  }

  record Servers(Map<String, Server> server) {}

  private static final ParseOptions OPTIONS =
      ParseOptions.builder()
          .fileName("main.wcl")
          .variable("far", Double.POSITIVE_INFINITY)
          .files(Map.of("web.wcl", "server web {\n  mode = :read_only\n  ports = [80, 70000]\n}"))
          .build();

  private static <T extends Record> T decode(String source, Class<T> type) {
    try (Document doc = Wcl.parse(source, OPTIONS)) {
      return doc.decode(type);
    }
  }

  private static DecodeException misfit(String source, Class<? extends Record> type) {
    return assertThrows(DecodeException.class, () -> decode(source, type));
  }

  @Test
  void blocksBecomeRecordsInSourceOrder() {
    Map<String, Server> servers =
        decode(
                """
                server z { ports = [1], mode = :read_only, unknown = 1 }
                server a { ports = [2], mode = "read-write", note = "n" }
                """,
                Servers.class)
            .server();
    assertEquals(List.of("z", "a"), List.copyOf(servers.keySet()));
    assertEquals(
        new Server(List.of((short) 1), Mode.READ_ONLY, Optional.empty()), servers.get("z"));
    assertEquals(
        new Server(List.of((short) 2), Mode.READ_WRITE, Optional.of("n")), servers.get("a"));
  }

  @Test
  void numbersKeepTheirValues() {
    record Numbers(byte a, int b, Long c, float d, double e, double f, float g, boolean h) {}
    assertEquals(
        new Numbers(
            (byte) -128, Integer.MAX_VALUE, Long.MAX_VALUE, 0.1f, 2, 1 / 0.0, 1 / 0.0f, true),
        decode(
            """
            a = -128
            b = 2147483647
            c = 9223372036854775807
            d = 0.1
            e = 2
            f = far
            g = far
            h = true
            """,
            Numbers.class));
  }

  @Test
  void namesAreInSnakeCaseUnlessAKeyIsGiven() {
    record Names(int maxSize, int baseURLPath, int ipv4Address, @Key("maxSize") int other) {}
    assertEquals(
        new Names(1, 2, 3, 4),
        decode("max_size = 1\nbase_url_path = 2\nipv4_address = 3\nmaxSize = 4", Names.class));
  }

  @Test
  void genericsAndAbsence() {
    record Range<T>(T low, List<? extends T> others) {}
    record Mixed(
        Range<Integer> range,
        Set<String> tags,
        List<Optional<Long>> gaps,
        Object any,
        Object absent) {}
    assertEquals(
        new Mixed(
            new Range<>(1, List.of(2)),
            Set.of("a"),
            List.of(Optional.empty(), Optional.of(1L)),
            Map.of("k", 2.0),
            null),
        decode(
            """
            range = { low = 1, others = [2] }
            tags = ["a"]
            gaps = [null, 1]
            any = { k = 2.0 }
            """,
            Mixed.class));
  }

  @Test
  void aMisfitCitesItsPathFileAndLine() {
    DecodeException misfit = misfit("import \"web.wcl\"", Servers.class);
    assertEquals(
        "at `server.web.ports[1]`: expected short, found an int that does not fit (web.wcl:3:16)",
        misfit.getMessage());
    assertEquals(
        List.of("server.web.ports[1]", "web.wcl", 3, 16),
        List.of(misfit.path(), misfit.file(), misfit.line(), misfit.column()));
  }

  @Test
  void aMissingKeyCitesItsBlock() {
    assertEquals(
        "at `server.web.mode`: expected a string, found nothing (main.wcl:2:1)",
        misfit("\nserver web { ports = [1] }", Servers.class).getMessage());
    assertContains(
        misfit("", Servers.class).getMessage(), "at `server`: expected a map, found nothing");
  }

  @Test
  void aKeyThatIsNoNameIsQuotedInThePath() {
    assertEquals("server[\"a.b\"]", misfit("server = { \"a.b\" = 1 }", Servers.class).path());
  }

  @Test
  void nothingIsConvertedOrShown() {
    record Count(int n) {}
    record Ratio(float n) {}
    record Text(String n) {}
    record Choice(Mode n) {}
    assertContains(misfit("n = \"7\"", Count.class).getMessage(), "expected int, found a string (");
    assertContains(misfit("n = 7.0", Count.class).getMessage(), "expected int, found a float (");
    assertContains(
        misfit("n = 2147483648", Count.class).getMessage(), "an int that does not fit (");
    assertContains(misfit("n = 1.0e300", Ratio.class).getMessage(), "a float that does not fit (");
    assertContains(misfit("n = null", Text.class).getMessage(), "expected a string, found null (");
    assertContains(
        misfit("n = \"secret\"", Choice.class).getMessage(),
        "expected one of \"read_only\", \"read-write\", found another string (");
  }

  @Test
  void aConstructorsRefusalGetsAPlace() {
    DecodeException refusal =
        misfit("\nserver web { ports = [], mode = :read_only }", Servers.class);
    assertEquals("at `server.web`: a server needs a port (main.wcl:2:1)", refusal.getMessage());
    assertInstanceOf(IllegalArgumentException.class, refusal.getCause());
  }

  @Test
  void aDocumentWithErrorsIsRefused() {
    WclException failure =
        assertThrows(WclException.class, () -> decode("a = x\nb = y", Servers.class));
    assertEquals(2, failure.diagnostics().size());
    assertContains(failure.getMessage(), "error[E040]");
  }

  @Test
  void aTypeThatNoValueCanTakeIsTheProgramsFault() {
    record Threaded(Thread n) {}
    record Numbered(Map<Integer, String> n) {}
    assertContains(
        assertThrows(IllegalArgumentException.class, () -> decode("n = 1", Threaded.class))
            .getMessage(),
        "java.lang.Thread");
    assertThrows(IllegalArgumentException.class, () -> decode("n = {}", Numbered.class));
  }
}
