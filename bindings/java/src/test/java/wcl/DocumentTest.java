package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static wcl.Support.DEFAULTS;
import static wcl.Support.SERVICES;
import static wcl.Support.assertContains;
import static wcl.Support.firstError;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

final class DocumentTest {
  record Empty() {}

  @Test
  void diagnosticsHaveTheirPlaces() {
    Diagnostic found =
        firstError(
            "port = 1\nx = [\"😀\", prot]", ParseOptions.builder().fileName("app.wcl").build());
    assertEquals(new Span("app.wcl", 2, 11, 2, 15, 22, 26), found.span());
    assertContains(found.help(), "port");
    assertContains(found.toString(), "error[E040]");
    assertEquals(1, firstError("a = 1\na = 2", DEFAULTS).related().get(0).span().line());
  }

  @Test
  void aWarningIsNoError() {
    try (Document doc = Wcl.parse("let unused = 1")) {
      assertEquals(Severity.WARNING, doc.diagnostics().get(0).severity());
      assertFalse(doc.hasErrors());
      assertEquals(List.of(), doc.errors());
    }
  }

  @Test
  void blocks() {
    try (Document doc = Wcl.parse(SERVICES)) {
      var tls = new Block("tls", null, Map.of("on", true), List.of(), List.of());
      var old = new Decorator("deprecated", Map.of("message", "old"));
      Block api = doc.blocks().get(0);
      assertEquals(
          new Block("service", "api", Map.of("port", 8080L), List.of(tls), List.of(old)), api);
      assertTrue(api.hasDecorator("deprecated"));
      assertFalse(api.hasDecorator("doc"));
      assertEquals(8080L, api.get("port"));
      assertEquals(doc.blocks().subList(2, 3), doc.blocksOfType("cache"));
      assertEquals(List.of(), doc.blocksOfType(""));
    }
  }

  @Test
  void queriesAndExpressions() {
    try (Document doc = Wcl.parse(SERVICES)) {
      assertEquals(List.of(8080L), doc.query("service | .port > 6000 | .port"));
      assertEquals(8081L, doc.evaluate("service.api.port + 1"));
      assertEquals(-1.5, doc.evaluate("-1.5"));
      assertNull(doc.evaluate("null"));
      assertThrows(IllegalArgumentException.class, () -> doc.query("service | |"));
      assertContains(
          assertThrows(IllegalArgumentException.class, () -> doc.evaluate("ghost")).getMessage(),
          "ghost");
    }
  }

  @Test
  void explains() {
    try (Document doc = Wcl.parse("let base = 8000\nservice api { port = base + 81 }")) {
      Explanation why = doc.explain("service#api.port");
      assertEquals(
          List.of(8081L, "base + 81", 2), List.of(why.value(), why.expression(), why.line()));
      assertEquals("let base", why.children().get(0).toString());
      assertContains(why.toString(), "8000");
      assertThrows(IllegalArgumentException.class, () -> doc.explain("service#web.port"));
    }
  }

  @Test
  void writesYamlAndToml() {
    try (Document doc = Wcl.parse("name = \"é\"\nnote = null\ndb { port = 1 }")) {
      assertEquals("name: é\nnote: null\ndb:\n  port: 1\n", doc.toYaml());
      assertEquals("name = \"é\"\n\n[db]\nport = 1\n", doc.toToml());
    }
    try (Document doc = Wcl.parse("a = [null]")) {
      assertEquals(1, assertThrows(WclException.class, doc::toToml).diagnostics().size());
    }
  }

  @Test
  void listsEveryFileThatWasReadDespiteErrors(@TempDir Path temporary) throws IOException {
    Path folder = temporary.toRealPath();
    Path data = Files.writeString(folder.resolve("note.txt"), "hello");
    Path main =
        Files.writeString(
            folder.resolve("main.wcl"),
            "import \"lib.wcl\"\na = import_raw(\"note.txt\")\nb = ghost");
    try (Document doc =
        Wcl.parseFile(main, ParseOptions.builder().files(Map.of("lib.wcl", "")).build())) {
      assertTrue(doc.hasErrors());
      assertEquals(List.of(main, Path.of("lib.wcl"), data), doc.files());
    }
  }

  @Test
  void valuesCannotBeChanged() {
    Map<String, Object> values = Support.values("a = [1]", DEFAULTS);
    assertThrows(UnsupportedOperationException.class, values::clear);
    assertThrows(UnsupportedOperationException.class, ((List<?>) values.get("a"))::clear);
  }

  @Test
  void aClosedDocumentCannotBeRead() {
    Document doc = Wcl.parse("a = 1");
    Map<String, Object> values = doc.values();
    doc.close();
    doc.close();
    assertEquals(Map.of("a", 1L), values);
    assertFalse(doc.hasErrors());
    for (Executable read :
        List.<Executable>of(
            doc::values,
            doc::diagnostics,
            doc::errors,
            doc::blocks,
            doc::files,
            doc::toJson,
            doc::toYaml,
            doc::toToml,
            () -> doc.blocksOfType("a"),
            () -> doc.query("a"),
            () -> doc.evaluate("a"),
            () -> doc.explain("a"),
            () -> doc.decode(Empty.class))) {
      assertThrows(IllegalStateException.class, read);
    }
  }
}
