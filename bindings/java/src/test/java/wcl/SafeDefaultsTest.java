package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static wcl.Support.DEFAULTS;
import static wcl.Support.assertContains;
import static wcl.Support.firstError;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

/** No files for a text, no data from a document with errors, and no secrets in print. */
final class SafeDefaultsTest {
  record Login(String pin) {
    Login {
      Integer.parseInt(pin);
    }
  }

  record Config(Optional<Login> login) {}

  record Timeouts(Duration read) {}

  @Test
  void textReadsNoFileWithoutARoot() {
    assertContains(firstError("x = import_raw(\"pom.xml\")", DEFAULTS).message(), "`root_dir`");
  }

  @Test
  void aDocumentWithErrorsGivesOnlyItsPartialValues() {
    try (Document doc = Wcl.parse("port = 80\nrequire_auth = tru\nlet unused = 1")) {
      assertEquals(Map.of("port", 80L), doc.partialValues());
      for (Executable read :
          List.<Executable>of(
              doc::values,
              doc::blocks,
              doc::toJson,
              doc::toYaml,
              doc::toToml,
              () -> doc.blocksOfType("a"),
              () -> doc.query("a"),
              () -> doc.evaluate("port"),
              () -> doc.decode(Config.class))) {
        assertEquals(doc.errors(), assertThrows(WclException.class, read).diagnostics());
      }
    }
  }

  @Test
  void printingBlocksShowsNoValue() {
    try (Document doc =
        Wcl.parse("db { @doc(\"hunter2\") login { @sensitive pin = \"hunter2\" } }")) {
      assertContains(doc.blocks().toString(), "attributes=[pin]");
      assertFalse(doc.blocks().toString().contains("hunter2"));
    }
  }

  @Test
  void aConstructorsMessageShowsNoSecret() {
    try (Document doc = Wcl.parse("login { @sensitive pin = \"hunter2\" }")) {
      DecodeException misfit = assertThrows(DecodeException.class, () -> doc.decode(Config.class));
      assertContains(misfit.getMessage(), "at `login`: java.lang.NumberFormatException");
      assertFalse(misfit.getMessage().contains("hunter2"));
      assertNull(misfit.getCause());
    }
  }

  @Test
  void decodingGuessesNeitherKeysNorUnits() {
    try (Document doc = Wcl.parse("Login { pin = \"1\" }\nread = 30")) {
      assertEquals(Optional.empty(), doc.decode(Config.class).login());
      assertThrows(DecodeException.class, () -> doc.decode(Timeouts.class));
    }
  }
}
