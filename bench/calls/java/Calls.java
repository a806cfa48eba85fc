package calls;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import wcl.Document;
import wcl.Wcl;

/** Prints the microseconds that it takes to parse a file's text and read its values. */
public final class Calls {
  private Calls() {}

  public static void main(String[] args) throws IOException {
    String source = Files.readString(Path.of(args[0]));
    // The first seconds let the JIT finish.
    microsecondsPerCall(source, 3);
    System.out.printf(Locale.ROOT, "%.1f%n", microsecondsPerCall(source, 1));
  }

  private static double microsecondsPerCall(String source, int seconds) {
    long start = System.nanoTime();
    int calls = 0;
    for (; System.nanoTime() - start < TimeUnit.SECONDS.toNanos(seconds); calls++) {
      try (Document doc = Wcl.parse(source)) {
        if (doc.hasErrors() || doc.values().isEmpty()) {
          throw new IllegalArgumentException("the document has errors, or no values");
        }
      }
    }
    return (System.nanoTime() - start) / 1000.0 / calls;
  }
}
