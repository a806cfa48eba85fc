package wcl;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.CancellationException;

/** Evaluates and formats documents. Any number of threads may do so at once. */
public final class Wcl {
  private static final ParseOptions DEFAULTS = ParseOptions.builder().build();

  private Wcl() {}

  /** As {@link #parse(String, ParseOptions)}, with the default options. */
  public static Document parse(String source) {
    return parse(source, DEFAULTS);
  }

  /**
   * Evaluates a text. Its faults are the document's diagnostics.
   *
   * @throws IllegalArgumentException if an option or a variable is not valid
   * @throws CancellationException if the thread is interrupted, which it then stays
   */
  public static Document parse(String source, ParseOptions options) {
    return Evaluation.run(Abi::wcl_parse_cancellable, Utf8.encode(source, "the source"), options);
  }

  /** As {@link #parseFile(Path, ParseOptions)}, with the default options. */
  public static Document parseFile(Path path) throws IOException {
    return parseFile(path, DEFAULTS);
  }

  /**
   * Reads and evaluates a file. Its faults are the document's diagnostics.
   *
   * @throws IOException if the file cannot be read
   * @throws IllegalArgumentException if an option or a variable is not valid
   * @throws CancellationException if the thread is interrupted, which it then stays
   */
  public static Document parseFile(Path path, ParseOptions options) throws IOException {
    byte[] name = Utf8.encode(ParseOptions.nameOnDisk(path), "the path");
    try {
      return Evaluation.run(Abi::wcl_parse_file_cancellable, name, options);
    } catch (UncheckedIOException unreadable) {
      throw unreadable.getCause();
    }
  }

  /**
   * Returns the canonical form of a text.
   *
   * @throws WclException if it has syntax errors
   */
  public static String format(String source) {
    byte[] text = Utf8.encode(source, "the source");
    long[] length = new long[1];
    return Results.take(
        Results.check(error -> Abi.wcl_format(text, text.length, length, error)), length[0]);
  }

  /** Returns the version of the native library in use, such as "1.2.3". */
  public static String version() {
    return Utf8.decode(Abi.wcl_version());
  }
}
