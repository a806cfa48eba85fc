package wcl;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.function.Function;
import java.util.function.Supplier;

/** Evaluates, compiles, edits and formats documents. Any number of threads may do so at once. */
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
    byte[] text = Utf8.encode(source, "the source");
    return new Evaluation(options.functions())
        .document(
            (callback, token, error) ->
                Abi.wcl_parse_cancellable(
                    text, text.length, options.json(), callback, null, token, error));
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
    return reading(
        () ->
            new Evaluation(options.functions())
                .document(
                    (callback, token, error) ->
                        Abi.wcl_parse_file_cancellable(
                            name, name.length, options.json(), callback, null, token, error)));
  }

  /** As {@link #load(String, ParseOptions)}, with the default options. */
  public static Document load(String source) {
    return load(source, DEFAULTS);
  }

  /**
   * As {@link #parse(String, ParseOptions)}, but warnings go to the {@link System.Logger} "wcl".
   *
   * @throws WclException if the text has errors
   */
  public static Document load(String source, ParseOptions options) {
    return parse(source, options).loaded();
  }

  /** As {@link #loadFile(Path, ParseOptions)}, with the default options. */
  public static Document loadFile(Path path) throws IOException {
    return loadFile(path, DEFAULTS);
  }

  /** As {@link #load(String, ParseOptions)}, for a file. */
  public static Document loadFile(Path path, ParseOptions options) throws IOException {
    return parseFile(path, options).loaded();
  }

  /** As {@link #compile(String, ParseOptions)}, with the default options. */
  public static Program compile(String source) {
    return compile(source, DEFAULTS);
  }

  /**
   * Reads and compiles a text and its imports. The options hold for every run.
   *
   * @throws WclException if they have syntax errors, or an import is missing
   * @throws IllegalArgumentException if an option is not valid
   * @throws CancellationException if the thread is interrupted, which it then stays
   */
  public static Program compile(String source, ParseOptions options) {
    byte[] text = Utf8.encode(source, "the source");
    return new Evaluation(options.functions())
        .program(
            (callback, token, error) ->
                Abi.wcl_compile(text, text.length, options.json(), token, error));
  }

  /** As {@link #compileFile(Path, ParseOptions)}, with the default options. */
  public static Program compileFile(Path path) throws IOException {
    return compileFile(path, DEFAULTS);
  }

  /** As {@link #compile(String, ParseOptions)}, for a file. */
  public static Program compileFile(Path path, ParseOptions options) throws IOException {
    byte[] name = Utf8.encode(ParseOptions.nameOnDisk(path), "the path");
    return reading(
        () ->
            new Evaluation(options.functions())
                .program(
                    (callback, token, error) ->
                        Abi.wcl_compile_file(name, name.length, options.json(), token, error)));
  }

  /** Watches a file's document, with the default options, once a second. */
  public static Watcher<Document> watch(Path path) throws IOException {
    return watch(path, DEFAULTS, Duration.ofSeconds(1), document -> document);
  }

  /**
   * Loads a file as {@link #loadFile(Path, ParseOptions)} does, and again whenever it or what it
   * reads has changed.
   *
   * @param interval the time between two polls
   * @param read makes your settings of a document without errors. A version for which it throws is
   *     a bad one.
   */
  public static <T> Watcher<T> watch(
      Path path, ParseOptions options, Duration interval, Function<Document, T> read)
      throws IOException {
    return Watcher.start(path, options, interval, read);
  }

  /** As {@link #edit(String, ParseOptions)}, with the default options. */
  public static Edit edit(String source) {
    return edit(source, DEFAULTS);
  }

  /** Begins changes to a text, whose result is checked with these options. */
  public static Edit edit(String source, ParseOptions options) {
    return new Edit(source, options);
  }

  /**
   * Returns a document that evaluates to a map, record or bean.
   *
   * @throws IllegalArgumentException if it is something else, or holds what is no WCL value
   */
  public static String dumps(Object data) {
    byte[] json = JsonWriter.writeCString(data, "the data");
    return Results.take(Results.check(error -> Abi.wcl_dumps(json, error)));
  }

  /**
   * Compares the values of two documents.
   *
   * @throws WclException if either has errors
   */
  public static Diff diff(Document before, Document after) {
    return before.diffTo(after);
  }

  /**
   * Returns the canonical form of a text.
   *
   * @throws WclException if it has syntax errors
   */
  public static String format(String source) {
    byte[] text = Utf8.encode(source, "the source");
    return Results.take(Results.check(error -> Abi.wcl_format(text, text.length, null, error)));
  }

  /** Returns the version of the native library in use, such as "1.2.3". */
  public static String version() {
    return Utf8.decode(Abi.wcl_version());
  }

  private static <T> T reading(Supplier<T> work) throws IOException {
    try {
      return work.get();
    } catch (UncheckedIOException unreadable) {
      throw unreadable.getCause();
    }
  }
}
