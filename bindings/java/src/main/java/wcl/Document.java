package wcl;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Pointer;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * The result of an evaluation. It never changes, and threads may share it. Each part is built when
 * it is read, and stays valid after {@link #close}.
 *
 * <p>If it has errors, every call for data but {@link #partialValues} and {@link #explain} throws
 * {@link WclException}.
 *
 * <p>Interrupting the thread stops a call for blocks, a query, an expression, an explanation or a
 * text, which then throws {@link java.util.concurrent.CancellationException}.
 */
public final class Document implements AutoCloseable {
  private static final Cleaner CLEANER = Cleaner.create();

  private final DocumentHandle handle;
  private final Cleaner.Cleanable cleanable;
  private final boolean hasErrors;
  private volatile Map<String, Object> values;

  Document(Pointer document) {
    hasErrors = Abi.wcl_document_has_errors(document) != 0;
    handle = new DocumentHandle(document);
    handle.measure();
    cleanable = CLEANER.register(this, handle::abandon);
  }

  /** Returns whether any diagnostic is an error. */
  public boolean hasErrors() {
    return hasErrors;
  }

  /** Returns the errors and warnings, in phase order and then source order. */
  public List<Diagnostic> diagnostics() {
    return Shapes.diagnostics(read("diagnostics"));
  }

  /** Returns the diagnostics that are errors. */
  public List<Diagnostic> errors() {
    return Shapes.diagnostics(read("errors"));
  }

  /** Returns the output tree, with keys in source order. */
  public Map<String, Object> values() {
    if (values == null) {
      values = Fields.asMap(read("values"));
    }
    return whileOpen(document -> values);
  }

  /**
   * Returns whatever did evaluate, also with errors. Any key may be missing, and any value may
   * break its schema.
   */
  public Map<String, Object> partialValues() {
    return Fields.asMap(read("partial_values"));
  }

  /**
   * Returns the output tree as a record of yours. A component {@code maxSize} takes the key {@code
   * max_size}, or that of its {@link Key}; other keys are ignored. Only an {@code Optional} or an
   * {@code Object} may be missing or null.
   *
   * @throws DecodeException if a value does not fit, or a constructor refuses it
   * @throws WclException if the document has errors
   * @throws IllegalArgumentException if a component has a type that no value can take
   */
  public <T extends Record> T decode(Class<T> type) {
    return new Decoder(this::locate).decode(values(), type);
  }

  /** Returns the top-level blocks, in document order. */
  public List<Block> blocks() {
    return Shapes.blocks(ask("blocks"));
  }

  /** Returns the top-level blocks of one kind. */
  public List<Block> blocksOfType(String kind) {
    return Shapes.blocks(ask("blocks_of_type", kind));
  }

  /**
   * Runs a pipeline such as {@code service | .port > 1024 | .host}.
   *
   * @throws IllegalArgumentException if it is not valid, or runs into a limit
   */
  public List<Object> query(String pipeline) {
    return Fields.asList(ask("query", pipeline));
  }

  /**
   * Returns the value of an expression at the document's top level.
   *
   * @throws IllegalArgumentException if it is not valid, or runs into a limit
   */
  public Object evaluate(String expression) {
    return ask("evaluate", expression);
  }

  /**
   * Tells where the value at a path such as {@code service#api.port} came from.
   *
   * @throws IllegalArgumentException if the document has no such path
   */
  public Explanation explain(String path) {
    return Shapes.explanation(ask("explain", path));
  }

  /**
   * Returns every file that was read, the entry first, even if there are errors. Files on disk are
   * absolute, and those of {@link ParseOptions.Builder#files} are relative to the root.
   */
  public List<Path> files() {
    return Fields.asList(read("files")).stream().map(name -> Path.of((String) name)).toList();
  }

  /** Returns the output tree as compact JSON. Infinity is written {@code 1e999}. */
  public String toJson() {
    return write("to_json");
  }

  /** Returns the output tree as YAML. */
  public String toYaml() {
    return write("to_yaml");
  }

  /**
   * Returns the output tree as TOML, which has no null, so such entries are left out.
   *
   * @throws WclException for a null in a list, or for any null if the options deny W007
   */
  public String toToml() {
    return write("to_toml");
  }

  /**
   * Frees the native document, once calls in progress on other threads have ended. Reading it then
   * throws {@link IllegalStateException}.
   */
  @Override
  public void close() {
    handle.close();
    cleanable.clean();
  }

  private Object locate(List<Object> path) {
    return JsonReader.read(call("locate", encode(path), null, true));
  }

  /** For an operation that only looks at what the document holds. */
  private Object read(String operation) {
    return JsonReader.read(call(operation, null, null, false));
  }

  private String write(String operation) {
    return InterruptHook.during(token -> call(operation, null, token, false));
  }

  /** For an operation that makes the native document build and keep more. */
  private Object ask(String operation, Object... arguments) {
    byte[] json = encode(arguments);
    return JsonReader.read(InterruptHook.during(token -> call(operation, json, token, true)));
  }

  private static byte[] encode(Object... arguments) {
    return JsonWriter.writeCString(List.of(arguments), "the argument");
  }

  private String call(String operation, byte[] arguments, Pointer token, boolean mayGrow) {
    byte[] name = operation.getBytes(UTF_8);
    return whileOpen(
        document ->
            Results.take(
                Results.check(
                    error -> {
                      Pointer result =
                          Abi.wcl_document_call(
                              document, name, name.length, arguments, token, error);
                      // Measuring waits for other threads' queries, which an interrupted one must
                      // not.
                      if (mayGrow && !Thread.currentThread().isInterrupted()) {
                        handle.measure();
                      }
                      return result;
                    })));
  }

  private <T> T whileOpen(Function<Pointer, T> work) {
    Pointer document = handle.acquire();
    try {
      return work.apply(document);
    } finally {
      handle.release();
      // Otherwise the collector could close the handle between the read of its field and `acquire`.
      Reference.reachabilityFence(this);
    }
  }
}
