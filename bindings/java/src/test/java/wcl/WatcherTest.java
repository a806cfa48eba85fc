package wcl;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

final class WatcherTest {
  record Config(int port) {}

  @TempDir Path folder;

  private Path write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  @Test
  void itKeepsTheLastGoodVersionAndReportsEachBadOneOnce() throws IOException {
    Path file = write("app.wcl", "port = 1");
    try (Watcher<Config> watcher =
        Wcl.watch(file, Support.DEFAULTS, Duration.ofDays(1), doc -> doc.decode(Config.class))) {
      assertFalse(watcher.refresh());
      for (String bad : List.of("port = true", "import \"later.wcl\"")) {
        write("app.wcl", bad);
        assertThrows(WclException.class, watcher::refresh);
        assertFalse(watcher.refresh());
        assertEquals(new Config(1), watcher.current());
      }
      write("later.wcl", "port = 2");
      assertTrue(watcher.refresh());
      Files.delete(file);
      assertThrows(IOException.class, watcher::refresh);
      assertFalse(watcher.refresh());
      assertEquals(new Config(2), watcher.current());
      write("app.wcl", "port = 3");
      assertTrue(watcher.refresh());
      assertEquals(new Config(3), watcher.current());
    }
  }

  @Test
  void pollingSeesAnOptionalImportAppearAndOldVersionsStayValid() throws Exception {
    var events = new LinkedBlockingQueue<Object>();
    Path file = write("app.wcl", "import? \"local.wcl\"\na = 1");
    Watcher<Document> watcher =
        Wcl.watch(file, Support.DEFAULTS, Duration.ofMillis(5), doc -> doc)
            .onChange(events::add)
            .onError(events::add);
    Document first = watcher.current();
    try (watcher) {
      first.close();
      Files.move(write("draft", "b = "), folder.resolve("local.wcl"));
      assertInstanceOf(WclException.class, events.poll(60, TimeUnit.SECONDS));
      Files.move(
          write("draft", "b = 2"), folder.resolve("local.wcl"), StandardCopyOption.ATOMIC_MOVE);
      assertInstanceOf(Document.class, events.poll(60, TimeUnit.SECONDS));
    }
    assertEquals(Map.of("a", 1L), first.values());
    assertEquals(Map.of("a", 1L, "b", 2L), watcher.current().values());
    assertThrows(IllegalStateException.class, watcher::refresh);
  }

  @Test
  void theFirstVersionMustBeGood() throws IOException {
    Path file = write("app.wcl", "a = ");
    assertThrows(WclException.class, () -> Wcl.watch(file));
  }
}
