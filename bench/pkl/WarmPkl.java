package pkl;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.pkl.core.Evaluator;
import org.pkl.core.ModuleSource;

/**
 * For each line of standard input, evaluates the Pkl file that the first argument names into the
 * file that the second names. Prints the nanoseconds of CPU time that the evaluating thread took.
 */
public final class WarmPkl {
  private WarmPkl() {}

  public static void main(String[] args) throws IOException {
    ModuleSource source = ModuleSource.path(Path.of(args[0]));
    ThreadMXBean clock = ManagementFactory.getThreadMXBean();
    var requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    while (requests.readLine() != null) {
      // A new evaluator each time, since one that is kept would answer from its cache of modules.
      try (Evaluator evaluator = Evaluator.preconfigured()) {
        long start = clock.getCurrentThreadCpuTime();
        String output = evaluator.evaluateOutputText(source);
        long elapsed = clock.getCurrentThreadCpuTime() - start;
        Files.writeString(Path.of(args[1]), output);
        System.out.println(elapsed);
      }
    }
  }
}
